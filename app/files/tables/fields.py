"""The columns of a table. Those for fields of jobs and operations follow from the declarations."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from pydantic import BaseModel

from shopwright.files.tables.vocabulary import words
from shopwright.models.core.declaration import Content, declarations
from shopwright.solvers.registry import KINDS

Owner = Literal["row", "job", "operation"]


class Field(NamedTuple):
    """`tables` may name `long`, `wide` and `by_machine`, which is a wide table's `rates: saw`.

    `headings` are the usual ones beside the field's own name, the surest first.
    """

    holds: Content
    owner: Owner = "row"
    tables: str = ""
    headings: str = ""


# The columns that stand for no single field of a job or an operation.
_OWN_COLUMNS = {
    "job": Field(
        "name",
        "row",
        "long wide",
        "jobs job_name job_id job_no job_number job_nr job_num jobid jobname jobnr",
    ),
    "operation": Field(
        "name",
        "row",
        "long",
        "op operation_name operation_id op_id op_name operations arbeitsgang vorgang operación "
        "operazione operação operacja operace bewerking операция 工序 工程 공정",
    ),
    "step": Field(
        "name",
        "row",
        "long",
        "operation_no op_no operation_number op_number op_nr step_no step_number sequence seq "
        "sequence_no seq_no sequence_number opr_seq op_seq operation_sequence operation_order "
        "op_order step_order routing_step route_step schritt arbeitsschritt reihenfolge folge "
        "arbeitsfolge afo étape paso secuencia sequenza sequência stap volgorde krok kolejność "
        "pořadí steg шаг 顺序 工序号 工順 순서",
    ),
    "machine": Field(
        "name",
        "row",
        "long",
        "machine_name machine_id machine_no machine_number machines eligible_machines work_center "
        "work_centre workcenter workcentre workstation work_station work_ctr poste_de_charge "
        "work_center_no resource resource_name "
        "resource_id resources equipment maschine maschinen arbeitsplatz ressource máquina "
        "macchina recurso risorsa maszyna stanowisko stroj pracoviště maskin makine станок "
        "оборудование 机器 设备 机床 機械 設備 기계 설비",
    ),
    "time": Field(
        "time",
        "row",
        "long wide by_machine",
        "duration processing_time process_time run_time times runtime proc_time operation_time "
        "op_time dauer zeit bearbeitungszeit durée temps duración tiempo durata tempo duração duur "
        "tijd czas čas doba tid süre время длительность 时间 加工时间 工时 時間 加工時間 시간",
    ),
    "time_per_piece": Field(
        "time",
        "row",
        "long",
        "unit_time piece_time cycle_time stückzeit temps_unitaire tiempo_unitario tempo_unitario "
        "time_each czas_jednostkowy kusový_čas штучное_время 单件工时 单件时间",
    ),
    "quantity": Field(
        "number",
        "row",
        "long wide",
        "qty order_qty order_quantity qty_ordered pieces pcs lot_size batch_size lot_qty menge stk "
        "stück stückzahl anzahl losgröße auftragsmenge quantité qté cantidad quantità quantidade "
        "qtd aantal ilość szt množství ks počet_kusů antal adet miktar количество 数量 個数 수량",
    ),
    "route": Field("name", "row", "wide", "routing machine_sequence machine_order maschinenfolge"),
    "alternatives": Field("truth", "operation", "long"),
    # Of schedules and the extra sheets.
    "part": Field("name"),
    **dict.fromkeys(("start", "end", "leave", "from", "to"), Field("time")),
}


def _declared(
    record: type[BaseModel], owner: Owner, prefix: str = ""
) -> Iterator[tuple[str, Field]]:
    """A column for each field. That of a job's `transfer` `time` is `transfer_time`."""
    for name, field in declarations(record).items():
        if name == "operations" and field.record:
            yield from _declared(field.record, "operation")
        elif field.record:
            parts = _declared(field.record, owner, f"{name}_")
            tables = "by_machine" if field.axes else "wide"
            yield from ((column, part._replace(tables=tables)) for column, part in parts)
        elif prefix + name not in (*_OWN_COLUMNS, "name", "times"):
            tables = "by_machine" if field.axes else "long" if owner == "operation" else "wide"
            yield prefix + name, Field(field.holds, owner, tables, field.headings)


def _fields() -> dict[str, Field]:
    """A table is written with its columns in this order."""
    fields = dict(_OWN_COLUMNS)
    for kind in KINDS.values():
        job = declarations(kind.problem)["jobs"].record
        assert job is not None
        for name, field in _declared(job, "job"):
            # A job shop's table is long, and wide where a column gives the routes.
            is_long = field.tables == "wide" and "operations" in declarations(job)
            fields.setdefault(name, field._replace(tables="long wide") if is_long else field)
    return fields


FIELDS = _fields()
FIELD_OF = {word: name for name, field in FIELDS.items() for word in words(field.headings)}


def fields_of(table: str) -> list[str]:
    return [name for name, field in FIELDS.items() if table in field.tables.split()]


JOB_FIELDS = [field for field in fields_of("wide") if FIELDS[field].owner == "job"]


def holds(field: str) -> str:
    return FIELDS[field].holds if field in FIELDS else "number"
