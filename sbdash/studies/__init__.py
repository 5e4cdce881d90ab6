"""The questions that sbdash answers: a dataset and settings in, a frozen result out."""
