"""Experiments: the test of randomness, validation against simulation, and timing."""
