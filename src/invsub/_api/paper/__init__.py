"""What ``invsub.paper`` offers."""
