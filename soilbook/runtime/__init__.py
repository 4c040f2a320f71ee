"""The home folder and the private services that soilbook starts on demand."""
