"""The Texas submittal."""

from dataclasses import dataclass

from airledger import files, types
from airledger.session import InventoryPart
from airledger_api.calculation.v1.texas_service_pb2 import ItemiseEmissionsRequest
from airledger_api.gateway.v1.package_service_pb2 import CreatePackageRequest
from airledger_core.errors import InvalidInputError


@dataclass(frozen=True)
class Package:
    """A package, with the name of the submittal inventory and the change that stored it."""

    file: files.File
    submittal: str
    change: types.Change


class Texas(InventoryPart):
    def itemise(self) -> types.ItemiseEmissionsResponse:
        """Returns the emissions as TCEQ lists them: by source, point and contaminant code."""
        return self._session.ask(ItemiseEmissionsRequest, types.ItemiseEmissionsResponse, subject=self._subject)

    def package(
        self,
        *,
        passphrase: str | None = None,
        force: bool = False,
        without_greenhouse_gases: bool = False,
        reason: str = "",
        dry_run: bool = False,
    ) -> Package:
        """Packs the delta, its reports and a manifest, and stores the frozen submittal inventory."""
        if passphrase == "":
            raise InvalidInputError("BAD_PASSPHRASE", "The passphrase is empty.", field="passphrase")
        response = self._session.ask(
            CreatePackageRequest,
            types.CreatePackageResponse,
            inventory=self.name,
            passphrase=passphrase,
            force=force,
            without_greenhouse_gases=without_greenhouse_gases,
            reason=reason,
            validate_only=dry_run,
        )
        return Package(files.received(response), response.submittal, response.change)
