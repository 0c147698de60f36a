"""From a user's file to an Instance, with one parser for each format."""
