import re
import zipfile


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rezip(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)


def edit_xml(path, old, new, part="xl/worksheets/sheet1.xml"):
    contents = parts(path)
    contents[part], count = re.subn(old, new, contents[part], count=1)
    assert count
    rezip(path, contents)
