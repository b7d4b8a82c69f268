"""Finding and fetching the released treebanks of Universal Dependencies."""

GITHUB = "https://github.com/UniversalDependencies"
# The release whose treebanks languages.txt lists.
RELEASE = "2.18"
