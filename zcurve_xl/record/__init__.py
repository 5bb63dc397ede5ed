"""A history on disk, with its lock, its log and its copies. The command and the ribbon both keep it so."""
