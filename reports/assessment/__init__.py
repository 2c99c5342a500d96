"""What findings mean to a user: severity, conditions, compatibility and advice."""
