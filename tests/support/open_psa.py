"""Short ways to write Open-PSA text."""


def tag(name, /, *children, **attributes):
    """A number among the children becomes a <float>."""
    inside = "".join(each if isinstance(each, str) else f'<float value="{each!r}"/>' for each in children)
    return f"<{name}{''.join(f' {key}={str(value)!r}' for key, value in attributes.items())}>{inside}</{name}>"


def event(name):
    return tag("event", name=name)


def gate(name, formula, **attributes):
    return tag("define-gate", formula, name=name, **attributes)


def basic(name, expression, **attributes):
    return tag("define-basic-event", expression, name=name, **attributes)


def parameter(name, expression, **attributes):
    return tag("define-parameter", expression, name=name, **attributes)


def tree(*definitions):
    """The first definition is on line 2."""
    return "<opsa-mef><define-fault-tree name='t'>\n" + "\n".join(definitions) + "\n</define-fault-tree></opsa-mef>"


def one_event(expression, *more):
    return tree(gate("top", event("a")), basic("a", expression), *more)


TIME = "<system-mission-time/>"
