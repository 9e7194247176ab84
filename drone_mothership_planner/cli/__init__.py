"""The `mothership` command. Each command imports the library when it runs, so help is quick."""
