"""What nearly every driver offers. The plan keeps its cases within that, unless a class asks for more."""

from functools import lru_cache

from reference import Profile

_EXTENSIONS = frozenset(
    (
        "EXT_texture_compression_s3tc",
        "ARB_texture_storage",
        "ARB_texture_cube_map_array",
        "ARB_ES2_compatibility",
    )
)

COMMON_CONTEXTS = {
    "gl-compat": Profile("gl-compat", (3, 3), _EXTENSIONS),
    "gl-core": Profile("gl-core", (3, 3), _EXTENSIONS),
    "gles2": Profile("gles2", (2, 0)),
    "gles3": Profile("gles3", (3, 0)),
}


@lru_cache(maxsize=4096)
def uncommon_clauses(api: str, requirement: str) -> frozenset[str]:
    """The part of a requirement that the common context does not meet."""
    return frozenset(clause for clause in requirement.split() if not COMMON_CONTEXTS[api].has(clause))
