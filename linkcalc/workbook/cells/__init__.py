"""What each cell of ours should hold, whichever way the workbook is written."""
