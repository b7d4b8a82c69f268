"""The command line: flag groups, messages and exit statuses. Nothing below it knows argparse."""

COMMANDS = (
    *("train", "distill", "combine", "evaluate", "explain", "review", "draw"),
    *("ablate", "correlate", "report", "experiment"),
    *("grammar", "rules", "lingpars", "download"),
)
