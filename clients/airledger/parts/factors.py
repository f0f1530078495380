"""The factor library, source classification codes, and speciation."""

from collections.abc import Mapping

from airledger import types
from airledger.session import InventoryPart, LedgerPart
from airledger_api.calculation.v1 import factor_service_pb2 as api
from airledger_api.inventory.v1.reference_service_pb2 import FindSourceClassificationsRequest


class Library(LedgerPart):
    def search_factors(
        self,
        query: str = "",
        *,
        scc: str = "",
        pollutant: str = "",
        factor_id: str = "",
        include_revoked: bool = False,
        built_in_only: bool = False,
        limit: int = 200,
    ) -> types.SearchFactorsResponse:
        """Lists the factors that fit. Add your own with `ledger.collection(types.LibraryFactor).create`."""
        return self._session.ask(
            api.SearchFactorsRequest,
            types.SearchFactorsResponse,
            query=query,
            scc=scc,
            pollutant=pollutant,
            factor_id=factor_id,
            include_revoked=include_revoked,
            built_in_only=built_in_only,
            limit=limit,
        )

    def audit_factors(self) -> types.AuditFactorsResponse:
        """Lists the library's factors that cannot be used, each with the reason."""
        return self._session.ask(api.AuditFactorsRequest, types.AuditFactorsResponse)

    def search_sccs(self, query: str = "", *, limit: int = 200) -> types.FindSourceClassificationsResponse:
        """Searches the loaded source classification codes, by first digits or by words."""
        fields = {"words": query.split(), "limit": limit}
        return self._session.ask(FindSourceClassificationsRequest, types.FindSourceClassificationsResponse, **fields)


class Citing(InventoryPart):
    def cite_factor(
        self,
        source: str,
        pollutant: str = "",
        factor_id: str = "",
        *,
        process: str = "",
        point: str = "",
        variables: Mapping[str, float] | None = None,
        oil_grade: int | None = None,
        status: str | None = None,
        reason: str = "",
        dry_run: bool = False,
    ) -> types.CiteFactorResponse:
        """Copies a library factor to a process's emission, which is created if need be.

        With no `factor_id` exactly one factor must fit. If several do, InvalidInputError lists them in `findings`.
        """
        return self._session.ask(
            api.CiteFactorRequest,
            types.CiteFactorResponse,
            inventory=self.name,
            source_id=source,
            process_id=process,
            point_id=point,
            pollutant=pollutant,
            factor_id=factor_id,
            variables=variables,
            oil_grade=oil_grade,
            status=status,
            reason=reason,
            validate_only=dry_run,
        )

    def speciate(
        self,
        source: str,
        pollutant: str,
        weight_pcts: Mapping[str, float],
        *,
        process: str = "",
        point: str = "",
        replace: bool = False,
        reason: str = "",
        dry_run: bool = False,
    ) -> types.SpeciateEmissionResponse:
        """Gives a VOC or PM total its species, which then follow it: `speciate("TK1", "VOC", {"benzene": 1.5})`."""
        return self._session.ask(
            api.SpeciateEmissionRequest,
            types.SpeciateEmissionResponse,
            inventory=self.name,
            source_id=source,
            process_id=process,
            point_id=point,
            pollutant=pollutant,
            species=[{"pollutant": name, "weight_pct": weight} for name, weight in weight_pcts.items()],
            replace=replace,
            reason=reason,
            validate_only=dry_run,
        )
