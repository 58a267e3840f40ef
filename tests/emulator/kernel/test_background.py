import os
import sys
import time
from functools import partial

import psutil

from emulator.kernel.background import BackgroundCall
from emulator.kernel.deferred_code import DeferredCode


def test_another_process_makes_the_call():
    assert BackgroundCall(os.getpid).result() != os.getpid()


def test_this_process_makes_the_call_if_no_other_can_be_started(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert BackgroundCall(os.getpid).result() == os.getpid()


def test_a_call_that_nobody_wants_any_more_is_stopped():
    others = set(psutil.Process().children())
    call = BackgroundCall(partial(time.sleep, 600))
    (worker,) = set(psutil.Process().children()) - others
    del call
    assert psutil.wait_procs([worker], timeout=60)[1] == []


def test_compiling_begins_when_patience_has_run_out_and_nobody_waits_for_it(tmp_path):
    others = set(psutil.Process().children())
    code = DeferredCode(lambda: tmp_path.name, partial(time.sleep, 600), bytes, patience=1)
    assert code.if_ready(0.6) is None and set(psutil.Process().children()) <= others
    assert code.if_ready(0.6) is None and set(psutil.Process().children()) - others
