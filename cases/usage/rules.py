"""The rules that a mistake can cite: those of the model, and those that bind applications only."""

from reference import RULES, Rule, Strength

_APPLICATION_RULES = (
    ("commands", "§2.3.1, appendix E", "A command, target or format must be one that the API has."),
    ("formats", "§8.4.4, §8.5, §18.2.2; ES 3.2 §8.4.2", "Format, type and internal format must go together."),
    ("regions", "§8.5, §8.6, §8.7, §8.19", "A size and a position must suit the image and its storage."),
    ("levels", "§8.5, §8.6, §8.11.4, §8.19", "A level must exist before it is changed."),
    ("limits", "§8.5.3; ES 3.2 §8.5", "An image must be within the driver's limits."),
    ("framebuffer", "§9.4.4, §18.2.2", "The framebuffer must be complete and have the buffer to be used."),
    ("multisampled", "§18.2.2; ES 3.2 §16.1.2", "A multisampled framebuffer object cannot be read."),
    ("read-formats", "ES 3.2 §16.1.2", "ES reads in one fixed format, and one that the driver chooses."),
    ("client-memory", "§8.4.4.1, §18.2.9", "Client memory must reach the last pixel. GL cannot check this."),
)

MISUSE_RULES = RULES | {
    name: Rule(name, Strength.REQUIRED, section, text) for name, section, text in _APPLICATION_RULES
}
