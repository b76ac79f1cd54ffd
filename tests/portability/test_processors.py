"""The names of processors, from topologies as hwloc describes them."""
import pytest

SETS = 'cpuset="0x1" complete_cpuset="0x1" nodeset="0x1" complete_nodeset="0x1"'
TOPOLOGY = f"""<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE topology SYSTEM "hwloc2.dtd">
<topology version="2.0">
<object type="Machine" os_index="0" {SETS} allowed_cpuset="0x1" allowed_nodeset="0x1">
<object type="NUMANode" os_index="0" {SETS} local_memory="1000000000"/>
<object type="Package" os_index="0" {SETS}>
FACTS
<object type="Core" os_index="0" {SETS}>
<object type="PU" os_index="0" {SETS}/>
</object>
</object>
</object>
</topology>
"""


@pytest.mark.parametrize("facts, name", [
    (dict(CPUImplementer="0x41", CPUPart="0xd0c"), "arm-neoverse-n1"),
    (dict(CPUImplementer="0x41", CPUPart="0xd08", CPUModel="ARMv8 Processor rev 3 (v8l)"),
     "arm-cortex-a72"),
    (dict(CPUImplementer="0x46", CPUPart="0x001"), "fujitsu-a64fx"),
    (dict(CPUImplementer="0x61", CPUPart="0x001"), "apple-part-0x001"),
    (dict(CPUImplementer="0x99", CPUPart="0xd0c"), "arm-maker-0x99-part-0xd0c"),
    (dict(CPUModel="Intel(R) Xeon(R) Gold 6248 CPU @ 2.50GHz"), "intel-xeon-gold-6248"),
    ({}, "unknown"),
])
def test_a_machine_is_named_after_its_processor(runner, facts, name):
    lines = [f'<info name="{key}" value="{value}"/>' for key, value in facts.items()]
    (runner.folder / "machine.xml").write_text(TOPOLOGY.replace("FACTS", "\n".join(lines)))
    done = runner("--experiment", runner.write(), "--dry-run", env={"HWLOC_XMLFILE": "machine.xml"})
    assert f" on {name}-1cpu" in done.stdout
