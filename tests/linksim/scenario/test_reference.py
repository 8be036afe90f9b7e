from linksim.scenario.model import setting_keys
from linksim.scenario.reference import entries


def test_entries_say_what_the_fields_accept():
    found = {entry.key: entry[1:3] for entry in entries()}
    assert tuple(found) == setting_keys()
    assert found["geometry.elevation_deg"] == ("30", "a number > 0 and ≤ 90")
    assert found["coding.mcs"] == ("unset", 'a whole number ≥ 0 and ≤ 28, or "auto"')
    assert found["receiver.sync"] == ('"ideal"', '"ideal" or "pilots"')
    assert found["hardware.beam_squint"] == ("false", "true or false")


def test_the_command_lists_and_searches(command):
    everything, some = command("keys")[1], command("keys Doppler")[1]
    assert all(f"{key}: " in everything for key in setting_keys())
    assert "csi.ephemeris_error_hz" in some and "array.nx" not in some
    status, _, message = command("keys dopler")
    assert status == 2 and "linksim keys" in message
