"""The sheets of the workbook, their columns, and the words by which each is found."""

from typing import NamedTuple

from shopwright.files.tables.vocabulary import HEADINGS, words


class Layout(NamedTuple):
    """`names` are a sheet's usual names. `columns` has each column's headings, the surest first.

    The first column is the one that says what a row is about.
    """

    names: dict[str, None]
    columns: dict[str, dict[str, None]]
    required: tuple[str, ...]


def _layout(names: str, required: str, **columns: str) -> Layout:
    headings = {field: words(f"{field} {own}") for field, own in columns.items()}
    return Layout(words(names), headings, tuple(required.split()))


_ORDER = (
    "order orders work_order production_order manufacturing_order shop_order works_order wo mo job "
    "prod_order jobs auftrag auftragsnummer auftragsnr fertigungsauftrag commande pedido orden "
    "ordine commessa zlecenie zakázka"
)
_PRODUCT = (
    "products part item article material sku artikel artikelnummer artikelnr materialnummer "
    "produkt teil teilenummer produit producto artículo prodotto articolo výrobek wyrób"
)
_CENTRE = (
    "work_center workcentre workcenter work_centres work_centers work_ctr wc machine_group "
    f"machine {HEADINGS['machine']} station maschinengruppe centro_de_trabajo"
)
_OPERATION = f"{HEADINGS['step']} step op {HEADINGS['operation']} oper task"
_PERSON = "person people employee worker operator crew team staff mitarbeiter"
_SHIFTS = "shift shifts shift_pattern shift_model calendar schicht schichten směna směny turno"
_SKILL = "skill skills qualification qualifications competence role qualifikation kvalifikace"
_FROM = "start begin begins starts start_time start_date from_date from_time von beginn od desde"
_TO = "end until till ends finish end_time end_date to_date to_time bis ende do hasta"
_DATE = "day dates datum tag fecha data"
_SPAN = {"work_centre": f"work_centre_or_name work_center_or_name {_CENTRE} who"} | {
    "name": _PERSON,
    "from": _FROM,
    "to": _TO,
    "date": _DATE,
}

LAYOUTS = {
    "settings": _layout(
        "settings setup parameters options config configuration general problem einstellungen "
        "nastavení",
        "field value",
        field="setting settings parameter option key name item feld einstellung",
        value="values wert hodnota",
    ),
    "orders": _layout(
        "orders work_orders production_orders manufacturing_orders shop_orders open_orders "
        "customer_orders sales_orders order_book order_list jobs demand aufträge "
        "fertigungsaufträge commandes pedidos órdenes ordini zlecenia zakázky",
        "order",
        order=f"{_ORDER} sales_order id no nr number name",
        product=_PRODUCT,
        quantity=f"{HEADINGS['quantity']} ordered_qty ordered_quantity units amount "
        "number_of_pieces no_of_pieces",
        release="release_date release_time released earliest_start earliest_start_date earliest "
        "not_before ready ready_date available available_from material_available arrival "
        "arrival_date freigabe frühester_start",
        due="due_date due_time due_by duedate delivery_date delivery required_date date_required "
        "need_date needed_by required_by promised promised_date promise_date ship_date termin "
        "liefertermin fällig fälligkeit échéance fecha_de_entrega scadenza termín",
        deadline="hard_deadline",
        priority="prio weight importance priorität priorité prioridad priorita priorytet gewicht",
        after="after_order after_orders predecessor predecessors depends_on follows waits_for "
        "job_after vorgänger nach",
    ),
    "routings": _layout(
        "routings routes operations process_plans work_plans bill_of_operations arbeitspläne "
        "arbeitsplan gammes rutas cicli postupy marszruty",
        "product work_centre",
        product=f"{_PRODUCT} {_ORDER}",
        operation=_OPERATION,
        work_centre=_CENTRE,
        setup="setup_time set_up set_up_time setups rüstzeit rüsten réglage preparación seřízení",
        time_per_piece=f"{HEADINGS['time_per_piece']} cycle per_piece each piece unit_run_time",
        time="fixed_time lot_time batch_time time_per_lot time_per_batch time_per_order fixed "
        f"{HEADINGS['time']} run",
        skill=f"{_SKILL} required_skill skill_required skill_needed needs {_PERSON}",
        family="setup_family setup_group changeover_family product_family familie rüstfamilie",
        wait="wait_time waiting waiting_time wait_after lag lag_time delay cooling cooling_time "
        "wartezeit liegezeit attente espera",
        interruptible="interruptable resumable preemptive can_pause can_be_interrupted "
        "unterbrechbar",
    ),
    "work_centres": _layout(
        "work_centres work_centers workcentres workcenters machines resources workstations "
        "equipment arbeitsplätze maschinen postes pracoviště stroje",
        "work_centre",
        work_centre=_CENTRE.replace(" machines ", " ") + " name",
        machines="count number_of_machines no_of_machines machine_count units number quantity qty "
        "parallel_machines anzahl anzahl_maschinen maschinen počet",
        shifts=_SHIFTS,
    ),
    "people": _layout(
        "people persons staff workers employees operators crews teams personnel labour labor "
        "workforce resources mitarbeiter personal lidé pracovníci",
        "name",
        name=f"{_PERSON} resource",
        skills=f"{_SKILL} qualifikationen fähigkeiten",
        shifts=_SHIFTS,
        count="headcount head_count number number_of_people no_of_people size crew_size capacity "
        "quantity qty people persons anzahl počet",
    ),
    "shifts": _layout(
        "shifts shift_patterns shift_plan shift_calendar shift_times working_hours working_times "
        "calendar schichten směny turnos zmiany",
        "shift days from to",
        shift=f"{_SHIFTS} name",
        days="day weekdays weekday working_days work_days workdays days_of_week day_of_week tage "
        "wochentage dny jours días",
        **{"from": _FROM, "to": _TO},
    ),
    "holidays": _layout(
        "holidays public_holidays bank_holidays days_off non_working_days closures calendar "
        "feiertage svátky jours_fériés festivos święta",
        "date",
        date=f"{_DATE} holiday_date from {_FROM} holiday holidays feiertag",
        to=_TO,
    ),
    "downtime": _layout(
        "downtime downtimes down_time maintenance breaks outages absences unavailability "
        "stillstand wartung ausfälle odstávky",
        "from to",
        **_SPAN,
    ),
    "overtime": _layout("overtime extra_shifts überstunden přesčasy", "from to", **_SPAN),
    "changeovers": _layout(
        "changeovers change_overs changeover_times changeover_matrix setup_matrix setups "
        "setup_times umrüstzeiten rüstmatrix",
        "work_centre from to time",
        work_centre=_CENTRE,
        **{
            "from": "from_family from_product from_part from_item previous von",
            "to": "to_family to_product to_part to_item next nach",
        },
        time=f"{HEADINGS['time']} changeover changeover_time setup setup_time rüstzeit",
    ),
    "progress": _layout(
        "progress work_in_progress wip status order_status feedback fortschritt rückmeldungen "
        "rozpracovanost",
        "order state",
        order=_ORDER,
        operation=_OPERATION,
        state="status progress zustand stav état estado",
        pieces_left="left remaining pieces_remaining remaining_pieces remaining_quantity "
        "remaining_qty quantity_left qty_left quantity_remaining qty_remaining pcs_left open_qty "
        "open_quantity rest restmenge",
        pieces_done="quantity_done qty_done done_qty pcs_done completed_qty qty_completed gutmenge",
        time_left="remaining_time time_remaining restzeit",
        machine=f"{_CENTRE} unit on",
        person=f"{_PERSON} name who",
        finished="finished_at ended ended_at end done_at completed_at",
    ),
}
DURATIONS = ("setup", "time_per_piece", "time", "wait", "time_left")

SETTINGS = {
    word: setting
    for setting, headings in {
        "start": "start_date plan_start planning_start start_of_plan schedule_start horizon_start "
        "begin now beginn planstart začátek",
        "start_time": "",
        "timezone": "time_zone tz zone zeitzone časové_pásmo",
        "objective": "goal aim minimise minimize ziel",
        "round_up_to": "round_up round_to rounding round_times_up_to time_step aufrunden_auf",
        "date_order": "date_format datumsformat",
        "name": "title plan plan_name",
    }.items()
    for word in words(f"{setting} {headings}")
}
STATES = {
    word: state
    for state, headings in {
        "done": "finished complete completed closed ended fertig erledigt hotovo terminé terminado",
        "running": "started in_progress in_process in_work active ongoing wip läuft laufend "
        "in_arbeit begonnen běží en_cours en_curso",
        "open": "not_started waiting queued planned pending released todo to_do new offen",
    }.items()
    for word in words(f"{state} {headings}")
}
# Beside those of `vocabulary.LABELS`: headings that only describe a row.
DESCRIPTIONS = words(
    "name reason cause why text title holiday holidays occasion event department dept area "
    "location site plant company author planner version created phone email mail explanation "
    "help meaning cost_centre cost_center grund abteilung weight_kg weight_g weight_t weight_lb "
    "weight_lbs gewicht_kg"
)
EVERY = words("all any every everyone other others alle")


def spoken(field: str) -> str:
    return field.replace("_", " ")
