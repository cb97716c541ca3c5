"""The processes that a study runs in when it is started alone."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context


def worker_pool():
    return ProcessPoolExecutor(min(os.cpu_count(), 8), get_context("spawn"))
