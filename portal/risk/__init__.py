"""Pages of the default fund, the stress test, intraday risk and calibration."""
