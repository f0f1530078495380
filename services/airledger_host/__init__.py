"""Starts one service, or all four in one process."""
