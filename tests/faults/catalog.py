"""Every fault by name, which is how a test tells a worker what to inject."""

from tests.faults.family import FAMILY
from tests.faults.images import IMAGES
from tests.faults.misbehaviour import MISBEHAVIOUR
from tests.faults.misleading import MISLEADING
from tests.faults.misnamed import MISNAMED
from tests.faults.oddities import ODDITIES
from tests.faults.paths import PATHS, QUEUE_FAULTS
from tests.faults.relatives import RELATIVES
from tests.faults.sequences import SEQUENCES
from tests.faults.shipped import SHIPPED
from tests.faults.storage import STORAGE
from tests.faults.unending import UNENDING
from tests.faults.values import VALUES

LISTED = (*SHIPPED, *RELATIVES, *IMAGES, *SEQUENCES, *STORAGE, *VALUES, *PATHS)
_ALL = (
    *LISTED,
    *FAMILY,
    *ODDITIES,
    *QUEUE_FAULTS,
    *MISBEHAVIOUR,
    *MISLEADING,
    *(row.fault for row in MISNAMED),
    *UNENDING,
)
BY_NAME = {fault.name: fault for fault in _ALL}
assert len(BY_NAME) == len(_ALL), "two faults share a name"
