"""What every part needs: errors, messages, options, and the machine's files and processes."""
