"""One drone's sorties as a chain whose launches and recoveries may lie anywhere."""
