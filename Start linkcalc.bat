@echo off
rem Opens linkcalc's page, setting it up the first time. pushd also copes with a network folder.
pushd "%~dp0"
for %%P in ("py -3" "python") do (
  %%~P -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 && (
    %%~P start.py app || pause
    exit /b
  )
)
echo linkcalc needs Python 3.11 or later, and none was found.
echo Install it from python.org, then double-click this file again.
pause
exit /b 1
