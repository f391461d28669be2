"""What activities of several subjects use alike. It declares no sheet."""
