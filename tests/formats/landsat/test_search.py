import os

import pytest
from etkit.errors import InputError
from etkit.feedback import Log
from etkit.formats.landsat.search import find_downloads

PRODUCT = "LC08_L2SP_162038_20230410_20230420_02_T1"


def found(folder, *names, output="out"):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()
    return find_downloads(folder, folder / output, Log())


def test_the_forms_of_one_mtl_file_are_one_download_with_the_text_first(tmp_path):
    downloads = found(tmp_path, "a/x_MTL.json", "a/x_MTL.xml", "a/x_MTL.TXT", "a/y_MTL.xml")
    names = [[file.name for file in download.files] for download in downloads]
    assert names == [["x_MTL.TXT", "x_MTL.json", "x_MTL.xml"], ["y_MTL.xml"]]


def test_drafts_hidden_files_and_the_output_folder_are_passed_over(tmp_path):
    hidden = ".x.tar.partial-1/x.tar", "__MACOSX/._x_MTL.txt", "out/old.tar"
    downloads = found(tmp_path, "2023/april/a.TAR.GZ", "notes.txt", *hidden)
    assert [download.files[0].name for download in downloads] == ["a.TAR.GZ"]


@pytest.mark.parametrize("output", [".", ".."])
def test_scenes_are_found_inside_an_output_folder_that_holds_them(tmp_path, output):
    assert len(found(tmp_path, "a.tar", "b/b.tar", output=output)) == 2


@pytest.mark.skipif(os.name == "nt", reason="wine makes no symbolic links")
def test_links_are_followed_once(tmp_path):
    scenes = tmp_path / "scenes"
    found(tmp_path, "scenes/a.tar", "elsewhere/b.tar")
    (scenes / "more").symlink_to(tmp_path / "elsewhere")
    (scenes / "loop").symlink_to(scenes)
    assert [download.files[0].name for download in found(scenes)] == ["a.tar", "b.tar"]


def test_a_scene_that_cannot_be_read_is_not_passed_over_in_silence(tmp_path):
    zipped, bare = found(tmp_path, f"{PRODUCT}.zip", f"bands/{PRODUCT}_SR_B4.TIF", "photos.zip")
    assert "Unpack it" in zipped.fault
    assert "not its MTL file" in bare.fault


def test_a_folder_without_scenes_is_an_error(tmp_path):
    with pytest.raises(InputError, match="hold no Landsat scene"):
        found(tmp_path, "notes.txt")
    with pytest.raises(InputError, match="is not a folder"):
        found(tmp_path / "absent")
