"""Installing the module in a scratch home, and what a real server and `doctor` then make of it."""

import os
from contextlib import closing

import pytest
from dispatchers import Client, configure, sd_ttsprosody, serving, short_folder
from hypothesis import given
from hypothesis import strategies as st
from needs import need

from ttsprosody import InputError
from ttsprosody.dropin.speechd import installer
from ttsprosody.tools import doctor

LISTED = 'AddModule "other" "sd_generic" "other.conf"\n'
OTHER = 'GenericExecuteSynth "true"\nAddVoice "en" "MALE1" "en"\n'
LAUNCHER = ".local/libexec/speech-dispatcher-modules/sd_ttsprosody"


@pytest.fixture
def home(monkeypatch):
    with short_folder() as folder:
        monkeypatch.setenv("HOME", str(folder))
        for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME"):
            monkeypatch.delenv(name, raising=False)
        yield folder


@pytest.fixture
def conf(home):
    return home / ".config/speech-dispatcher/speechd.conf"


@pytest.fixture
def system(tmp_path, monkeypatch):
    monkeypatch.setattr(installer, "SYSTEM_FOLDER", tmp_path)
    (tmp_path / "speechd.conf").write_text("#AddModule a b c\n")
    return tmp_path / "speechd.conf"


def files(home):
    return {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}


def modules(home):
    """The modules of a real server, and its default."""
    (home / "socket").unlink(missing_ok=True)
    with serving(home), closing(Client(home)) as client:
        return set(client.ask("LIST OUTPUT_MODULES")), client.ask("GET OUTPUT_MODULE")[0]


@pytest.mark.parametrize("settings", ["", LISTED], ids=["found", "listed"])
def test_the_server_gains_the_module_and_loses_none(home, conf, settings):
    name = "other" if settings else "other-generic"
    (configure(home, f"{settings}DefaultModule {name}") / f"{name}.conf").write_text(OTHER)
    before, (known, _) = conf.read_bytes(), modules(home)
    assert name in known
    sd_ttsprosody(home, "--install")
    assert modules(home) == (known | {"ttsprosody"}, name)
    sd_ttsprosody(home, "--uninstall")
    assert conf.read_bytes() == before and not (home / LAUNCHER).exists()


def test_a_user_with_no_configuration_keeps_the_system_s(home, conf, system):
    (configure(home, LISTED) / "other.conf").write_text(OTHER)
    system.write_bytes(conf.read_bytes())
    conf.unlink()
    installer.install(default=True)
    assert modules(home) == ({"other", "ttsprosody"}, "ttsprosody")
    assert "\nDisableAutoSpawn\n" in conf.read_text()
    installer.uninstall()
    assert not conf.exists()


def test_no_configuration_is_written_without_need(home, system):
    installer.install()
    assert list(files(home)) == [home / LAUNCHER]
    installer.uninstall()
    assert not files(home) and "not installed" in installer.uninstall()[0]


def test_installing_again_changes_nothing_and_undoing_gives_back_every_byte(home, conf, system):
    conf.parent.mkdir(parents=True)
    pieces = st.sampled_from([b"\n", b"\r\n", b"# caf\xe9", b'"', b"DefaultRate 3", LISTED.encode()])

    @given(st.lists(pieces, max_size=5).map(b"".join), st.booleans())
    def check(text, default):
        conf.write_bytes(text)
        installer.install(default=default)
        installed = files(home)
        installer.install()
        assert files(home) == installed and conf.read_bytes().startswith(text)
        installer.uninstall()
        assert files(home) == {conf: text}

    check()


def test_lines_that_the_user_adds_later_stay(conf, system):
    installer.install(default=True)
    conf.write_text(conf.read_text().replace("# END", "DefaultPitch 5\n# END") + "DefaultRate 3\n")
    installer.uninstall()
    assert conf.read_text().splitlines()[1:] == [f'Include "{system}"', "DefaultPitch 5", "DefaultRate 3"]


def test_a_module_listed_in_an_included_file_counts(conf, system):
    system.write_text('include "more/*.conf"\nInclude "speechd.conf"\n')
    (system.parent / "more").mkdir()
    (system.parent / "more/a.conf").write_text(LISTED)
    installer.install()
    assert 'AddModule "ttsprosody"' in conf.read_text()


def test_a_link_to_the_module_is_replaced_and_another_program_is_not(home, system, tmp_path):
    launcher, target = home / LAUNCHER, tmp_path / "sd_ttsprosody"
    launcher.parent.mkdir(parents=True)
    target.write_text("mine")
    launcher.symlink_to(target)
    installer.install()
    assert target.read_text() == "mine" and os.access(launcher, os.X_OK)
    launcher.write_text("mine")
    with pytest.raises(InputError, match="another program"):
        installer.install(default=True)
    installer.uninstall()
    assert files(home) == {launcher: b"mine"}


def test_doctor_says_ok_only_for_a_module_that_the_server_would_start(home, conf):
    def fault():
        finding = doctor._check_speech_dispatcher()
        return None if finding.ok else finding.detail

    need("speech-dispatcher")
    settings = configure(home) / "ttsprosody.conf"
    assert "not installed" in fault()
    installer.install()
    conf.write_text(LISTED)
    assert "not among them" in fault()
    installer.install()
    assert fault() is None
    settings.write_text("MaxRate 1\n")
    assert "ttsprosody.conf:1: maxrate" in fault()
