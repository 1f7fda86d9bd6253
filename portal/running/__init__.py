"""What the house's operator needs: probes, metrics, logs and backups."""
