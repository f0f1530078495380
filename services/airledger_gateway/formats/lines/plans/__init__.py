"""Decides what each sheet, table and column of a file is. It reads no figures. Start from `survey.survey`."""
