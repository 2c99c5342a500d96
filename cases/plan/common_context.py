"""What nearly every driver offers. The plan keeps its cases within that, unless a class asks for more."""

from cases.case import Transfer
from cases.requirements import transfer_requirement
from reference import Profile

_S3TC = frozenset(["EXT_texture_compression_s3tc"])

COMMON_CONTEXTS = {
    "gl-compat": Profile("gl-compat", (3, 3), _S3TC),
    "gl-core": Profile("gl-core", (3, 3), _S3TC),
    "gles2": Profile("gles2", (2, 0)),
    "gles3": Profile("gles3", (3, 0)),
}


def lacking_clauses(case: Transfer) -> set[str]:
    """What the case needs beyond the common context of its API."""
    context = COMMON_CONTEXTS[case.api]
    return {clause for clause in transfer_requirement(case).split() if not context.has(clause)}
