"""The maintenance jobs that start from present tons. Each returns the changed emissions, and findings."""
