"""What happens on the path: free space, the atmosphere and the ground."""
