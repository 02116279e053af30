"""Which fields have a column, in which tables, and under which headings."""

from typing import Literal, NamedTuple

from shopwright.files.tables.vocabulary import words


class Field(NamedTuple):
    """`tables` may name `long`, `wide` and `by_machine`, which is a wide table's `rates: saw`.

    `headings` are the usual ones beside the field's own name, the surest first.
    """

    holds: Literal["name", "truth", "time", "number"]
    owner: Literal["row", "job", "operation"] = "row"
    tables: str = ""
    headings: str = ""


# A table is written with its columns in this order.
FIELDS = {
    "job": Field(
        "name",
        "row",
        "long wide",
        "jobs job_name job_id job_no job_number job_nr jobid jobname jobnr",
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
        "sequence_no seq_no sequence_number op_seq operation_sequence operation_order op_order "
        "step_order routing_step route_step schritt arbeitsschritt reihenfolge folge arbeitsfolge "
        "afo étape paso secuencia sequenza sequência stap volgorde krok kolejność pořadí steg шаг "
        "顺序 工序号 工順 순서",
    ),
    "machine": Field(
        "name",
        "row",
        "long",
        "machine_name machine_id machine_no machine_number machines eligible_machines work_center "
        "work_centre workcenter workcentre workstation work_station work_ctr poste_de_charge "
        "resource resource_name "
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
    "after": Field("name", "operation", "long", "predecessor predecessors vorgänger"),
    "lag": Field("time", "operation", "long", "lag_time"),
    "setup": Field("time", "operation", "long", "setup_time set_up set_up_time rüstzeit"),
    "family": Field("name", "operation", "long"),
    "resumable": Field("truth", "operation", "long"),
    "alternatives": Field("truth", "operation", "long"),
    "demand": Field("number", "job", "wide"),
    "units": Field("number", "job", "wide"),
    "sublots": Field("number", "job", "wide"),
    "transfer_time": Field("number", "job", "wide"),
    "transfer_per_unit": Field("number", "job", "wide"),
    "transfer_capacity": Field("number", "job", "wide"),
    "release": Field(
        "time",
        "job",
        "long wide",
        "release_date release_time arrival arrival_time arrival_date ready_time earliest_start",
    ),
    "deadline": Field("time", "job", "long wide"),
    "due": Field(
        "time",
        "job",
        "long wide",
        "due_date due_time duedate liefertermin fälligkeit fällig échéance 交货期 交期 納期 납기",
    ),
    "weight": Field("number", "job", "long wide"),
    "transfer_batches": Field("number", "job", "long"),
    "early_penalty": Field("number", "job", "long wide"),
    "late_penalty": Field("number", "job", "long wide"),
    "rates": Field("number", "job", "by_machine"),
    "max_resource": Field("number", "job", "by_machine"),
    "min_resource": Field("number", "job", "by_machine"),
    "setups_first": Field("time", "job", "by_machine"),
    "setups_first_per_unit": Field("time", "job", "by_machine"),
    "setups_each": Field("time", "job", "by_machine"),
    "setups_each_per_unit": Field("time", "job", "by_machine"),
    # Of schedules and the further sheets.
    "part": Field("name"),
    **dict.fromkeys(("start", "end", "leave", "from", "to"), Field("time")),
}

FIELD_OF = {word: name for name, field in FIELDS.items() for word in words(field.headings)}


def fields_of(table: str) -> list[str]:
    return [name for name, field in FIELDS.items() if table in field.tables.split()]


JOB_FIELDS = [field for field in fields_of("wide") if FIELDS[field].owner == "job"]


def holds(field: str) -> str:
    return FIELDS[field].holds if field in FIELDS else "number"
