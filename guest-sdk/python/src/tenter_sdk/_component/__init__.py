"""What runs only inside a component, where componentize-py supplies `wit_world`."""
