"""Where to launch and recover when the mothership may stop anywhere."""
