"""An invented house for the demo, built through the same operations as a real one."""
