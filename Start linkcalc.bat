@echo off
rem Opens linkcalc's page, setting it up the first time. pushd also copes with a network folder,
rem by taking a drive letter, which popd gives back.
pushd "%~dp0"
if not exist start.py (
  echo The rest of linkcalc is not beside this file. Extract the whole folder first.
  goto failed
)
for %%P in ("py -3" "python") do (
  %%~P -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 && (
    %%~P start.py app || goto failed
    popd
    exit /b 0
  )
)
echo linkcalc needs Python 3.11 or later, and none was found.
echo Install it from python.org, then double-click this file again.
:failed
popd
pause
exit /b 1
