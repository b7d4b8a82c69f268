"""The command line: flag groups, messages and exit statuses. Nothing below it knows argparse."""
