"""The resources in a file, wherever they are nested, and the references between them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import unquote

from lfm_core.errors import InputError
from lfm_core.reading.entries import Identity, Stamp
from lfm_core.reading.limits import MAX_ROWS, check_limit
from lfm_core.reading.messages.fhir.elements import Element
from lfm_core.reading.messages.times import parse_time
from lfm_core.reading.text import quoted

_ADDRESS = re.compile(r"(?:(?P<base>.*)/)?(?P<kind>[A-Z][A-Za-z]+)/(?P<id>[^/]+)(?:/_history/[^/]+)?")
_SEARCH = re.compile(r"(?:.*/)?(?P<kind>[A-Z][A-Za-z]+)\?identifier=(?:(?P<system>[^|]*)\|)?(?P<value>.+)")
_LONGEST_REFERENCE = 1_000
_REPLACED = "replaced by a later version"


@dataclass(eq=False, slots=True)
class Resource:
    """One resource. `bundle` numbers the Bundle that holds it. `outdated` says why it no longer holds."""

    row: int
    kind: str
    element: Element
    url: str = ""
    bundle: int = 0
    container: "Resource | None" = None
    contained: dict[str, "Resource"] = field(default_factory=dict)
    outdated: str | None = None

    @property
    def base(self) -> str:
        """The server that it came from, where known."""
        address = _ADDRESS.fullmatch((self.container or self).url)
        return (address and address["base"]) or ""

    @property
    def address(self) -> str:
        """What versions of this resource share. A contained resource has none."""
        name = self.element.text("id")
        return "" if self.container else f"{self.base}/{self.kind}/{name}" if name else self.url

    def time(self, *path: str, within: Element | None = None) -> Stamp | None:
        """The time at a path in this resource, or in an element `within` it."""
        text = (self.element if within is None else within).text(*path)
        return parse_time(text, path[0], self.row, "resource")


class Library:
    """All the resources of a file, in its order."""

    def __init__(self, tops: Iterable[Element]) -> None:
        self.resources: list[Resource] = []
        self.bundles: list[Element] = []
        self._deleted: set[tuple[str, str]] = set()
        for top in tops:
            self._add(top)
        self._mark_outdated()
        self._people: dict[Resource, Identity] = {}
        # By Bundle (0 for the whole file) and address: the one resource, or None if there are several.
        self._index: dict[tuple[int, str], Resource | None] = {}
        for resource in self.resources:
            if not (resource.container or resource.outdated):
                self._enter(resource)

    def of_kind(self, *kinds: str) -> list[Resource]:
        return [resource for resource in self.resources if resource.kind in kinds]

    def resolve(self, source: Resource, reference: Element, kind: str = "") -> Resource | None:
        """The resource that a reference points to. One by identifier is expected to be of this `kind`."""
        target = reference.text("reference")[:_LONGEST_REFERENCE]
        if target.startswith("#"):
            holder = source.container or source
            return holder.contained.get(target[1:]) if target[1:] else holder
        for address in _addresses_meant(source, reference, target, kind):
            for scope in (source.bundle, 0):
                if (scope, address) in self._index:
                    found = self._index[scope, address]
                    if found is None and kind == "Patient":
                        raise _ambiguous_patient(source, address)
                    return None if found and _is_elsewhere(source, target, found) else found
        return None

    def identity(self, source: Resource) -> Identity:
        """Whom a resource is about. The number is None if it does not say."""
        if source.kind == "Patient":
            return self._described(source)
        reference = source.element.first("subject") or source.element.first("patient")
        if patient := self.resolve(source, reference, "Patient"):
            return self._described(patient)
        if reference:
            return _referred_to(source, reference)
        return self.identity(source.container) if source.container else Identity()

    def _described(self, patient: Resource) -> Identity:
        if patient not in self._people:
            self._people[patient] = _described(patient)
        return self._people[patient]

    def _add(
        self, element: Element, url: str = "", bundle: int = 0, container: Resource | None = None
    ) -> None:
        kind = element.text("resourceType")
        if kind == "Bundle":
            self._add_bundle(element)
        elif not kind:
            # A bare list of Bundle entries, or a wrapper around a resource.
            for inner in element.all("resource"):
                self._add(inner, element.text("fullUrl"), bundle)
        else:
            resource = Resource(
                len(self.resources) + 1, kind, element, url[:_LONGEST_REFERENCE], bundle, container
            )
            check_limit(resource.row, MAX_ROWS, "resources")
            self.resources.append(resource)
            if container:
                container.contained[element.text("id")] = resource
            for inner in element.all("contained") + element.all("parameter", "resource"):
                self._add(inner, "", bundle, container or resource)

    def _add_bundle(self, bundle: Element) -> None:
        self.bundles.append(bundle)
        number = len(self.bundles)
        seen = set()
        is_history = bundle.text("type") == "history"
        for entry in bundle.all("entry"):
            first = len(self.resources)
            self._add(entry.first("resource"), entry.text("fullUrl"), number)
            if entry.text("request", "method") == "DELETE":
                address = _ADDRESS.fullmatch(entry.text("request", "url")[:_LONGEST_REFERENCE])
                if address and (address["kind"], address["id"]) not in seen:
                    self._deleted.add((address["kind"], address["id"]))
            elif is_history and len(self.resources) > first:
                # A history lists the newest version first.
                resource = self.resources[first]
                name = resource.kind, resource.element.text("id")
                resource.outdated = _REPLACED if name in seen and name[1] else None
                seen.add(name)

    def _mark_outdated(self) -> None:
        versions = defaultdict(list)
        for resource in self.resources:
            if resource.container:
                continue
            if (resource.kind, resource.element.text("id")) in self._deleted:
                resource.outdated = "deleted"
            elif resource.address and not resource.outdated and (age := _version(resource)):
                # Two exports may use one id for two people, and then neither is a version of the other.
                versions[resource.address, resource.element.text("birthDate")].append((age, resource))
        for dated in versions.values():
            newest = max(age for age, _ in dated)
            for age, resource in dated:
                resource.outdated = _REPLACED if age < newest else None
        for resource in self.resources:
            resource.outdated = (resource.container or resource).outdated

    def _enter(self, resource: Resource) -> None:
        element = resource.element
        kind = resource.kind
        addresses = [resource.url, f"{kind}/{element.text('id')}"]
        addresses += [
            _by_identifier(kind, i.text("system"), i.text("value")) for i in element.all("identifier")
        ]
        for key in ((scope, address) for scope in {resource.bundle, 0} for address in addresses if address):
            held = self._index.setdefault(key, resource)
            if held and held is not resource and not self._are_one(held, resource):
                self._index[key] = None

    def _are_one(self, first: Resource, second: Resource) -> bool:
        if first.kind == second.kind == "Patient":
            people = {self._described(first), self._described(second)}
            return len({person.number for person in people}) == 1 and not Identity.differences(people)
        return first.element.members == second.element.members


def _ambiguous_patient(source: Resource, address: str) -> InputError:
    return InputError(
        f"Resource {source.row} is about {quoted(address)}, but the file describes different patients "
        "under that name. Keep each export in a file or a Bundle of its own."
    )


def _version(resource: Resource) -> tuple[float, float] | None:
    """When a resource was last updated, and its version's number; None if it gives neither."""
    updated = resource.time("meta", "lastUpdated")
    age = updated.moment.instant if updated else 0.0, resource.element.number("meta", "versionId") or 0.0
    return age if any(age) else None


def _by_identifier(kind: str, system: str, value: str) -> str:
    return value and f"{kind}?{system}|{value}"


def _addresses_meant(source: Resource, reference: Element, target: str, kind: str) -> list[str]:
    if search := _SEARCH.fullmatch(unquote(target)):
        return [_by_identifier(search["kind"], search["system"] or "", search["value"])]
    if address := _ADDRESS.fullmatch(target):
        relative = f"{address['kind']}/{address['id']}"
        return [f"{address['base'] or source.base}/{relative}", relative]
    if target:
        # A bulk export may keep the references of a transaction, and lose the URLs that they point to.
        return [target, f"{kind}/{target.removeprefix('urn:uuid:')}"]
    identifier = reference.first("identifier")
    return [_by_identifier(kind, identifier.text("system"), identifier.text("value"))]


def _is_elsewhere(source: Resource, target: str, found: Resource) -> bool:
    """Whether a reference is to another server, on which the same id is another resource."""
    address = _ADDRESS.fullmatch(target)
    base = address and (address["base"] or source.base)
    return bool(base and found.base and base != found.base)


def _described(patient: Resource) -> Identity:
    """A patient by the resource's id, or else by an identifier, the name or the resource's place."""
    element = patient.element
    name = element.first("name")
    written = " ".join([*name.texts("given")[:1], *name.texts("family")]) or name.text("text")
    identifier = element.first("identifier")
    known = Identity(name=written, birth=element.text("birthDate"), sex=element.text("gender"))
    if element.text("id") and not patient.container:
        return known._replace(number=element.text("id"), issuer=patient.base, other=identifier.text("value"))
    if identifier.text("value"):
        return known._replace(number=identifier.text("value"), issuer=identifier.text("system"))
    unnamed = patient.url.removeprefix("urn:uuid:") or f"unnamed patient in row {patient.row}"
    return known._replace(number=written or unnamed)


def _referred_to(source: Resource, reference: Element) -> Identity:
    """A patient whose own resource is not in the file."""
    target = reference.text("reference")[:_LONGEST_REFERENCE]
    if search := _SEARCH.fullmatch(unquote(target)):
        return Identity(search["value"], search["system"] or "")
    if address := _ADDRESS.fullmatch(target):
        number = address["id"] if address["kind"] == "Patient" else f"{address['kind']}/{address['id']}"
        return Identity(number, address["base"] or source.base)
    if target.startswith("#"):
        return Identity(f"unnamed patient in row {source.row}")
    identifier = reference.first("identifier")
    number = target.removeprefix("urn:uuid:") or identifier.text("value") or reference.text("display")
    return Identity(number, "" if target else identifier.text("system")) if number else Identity()
