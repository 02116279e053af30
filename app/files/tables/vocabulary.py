"""Words that tell what a column, a row or a sheet is about.

No list is complete. A word that is in none of them leaves the decision to the values.
"""

import difflib
from collections.abc import Collection

from shopwright.files.tables.sheet import plain_word


def words(text: str) -> dict[str, None]:
    return dict.fromkeys(map(plain_word, text.split()))


# The usual headings of a column beside its own name, the surest first.
HEADINGS = {
    "job": "jobs job_name job_id job_no job_number job_nr job_num jobid jobname jobnr",
    "operation": "op operation_name operation_id op_id op_name operations arbeitsgang vorgang "
    "operación operazione operação operacja operace bewerking операция 工序 工程 공정",
    "step": "operation_no op_no operation_number op_number op_nr step_no step_number sequence seq "
    "sequence_no seq_no sequence_number opr_seq op_seq operation_sequence operation_order "
    "op_order step_order routing_step route_step schritt arbeitsschritt reihenfolge folge "
    "arbeitsfolge afo étape paso secuencia sequenza sequência stap volgorde krok kolejność pořadí "
    "steg шаг 顺序 工序号 工順 순서",
    "machine": "machine_name machine_id machine_no machine_number machines eligible_machines "
    "work_center work_centre workcenter workcentre workstation work_station work_ctr "
    "poste_de_charge work_center_no resource resource_name resource_id resources equipment "
    "maschine maschinen arbeitsplatz ressource máquina macchina recurso risorsa maszyna "
    "stanowisko stroj pracoviště maskin makine станок оборудование 机器 设备 机床 機械 設備 기계 "
    "설비 machine_or_resource",
    "time": "duration processing_time process_time run_time times runtime proc_time "
    "operation_time op_time dauer zeit bearbeitungszeit durée temps duración tiempo durata tempo "
    "duração duur tijd czas čas doba tid süre время длительность 时间 加工时间 工时 時間 加工時間 "
    "시간",
    "time_per_piece": "unit_time piece_time cycle_time stückzeit temps_unitaire tiempo_unitario "
    "tempo_unitario time_each czas_jednostkowy kusový_čas штучное_время 单件工时 单件时间",
    "quantity": "qty order_qty order_quantity qty_ordered pieces pcs lot_size batch_size lot_qty "
    "menge stk stück stückzahl anzahl losgröße auftragsmenge quantité qté cantidad quantità "
    "quantidade qtd aantal ilość szt množství ks počet_kusů antal adet miktar количество 数量 "
    "個数 수량",
    "route": "routing machine_sequence machine_order maschinenfolge",
}
# Each of these can only be the job's name if no column is called that. The likeliest is first.
LIKE_JOB = words(
    "name order order_no order_id order_number order_nr manufacturing_order prod_order_no "
    "work_order work_order_no wo production_order auftrag auftragsnummer auftragsnr auftrags_nr "
    "commande pedido orden ordine commessa ordem trabajo "
    "zlecenie zakázka заказ 订单 工件 作业 ジョブ 작업 part product item type id part_no "
    "part_number part_name item_no teil artikel produkt produit producto prodotto výrobek task"
)
# These describe a job, and have no bearing on its schedule.
LABELS = words(
    "note notes comment comments remark remarks description desc customer client cost costs price "
    "revenue sku drawing revision rev project no nr number index row line_no unnamed_0 lfd_nr "
    "bemerkung bemerkungen kommentar notiz beschreibung bezeichnung kunde kosten preis zeichnung "
    "remarque commentaire désignation prix cliente descripción comentario observaciones precio "
    "descrizione descrição klant opmerking omschrijving klient uwagi opis cena zákazník poznámka "
    "popis клиент примечание 备注 客户 備考 비고"
)
SERIALS = words("no nr number index row line_no unnamed_0 lfd_nr")
# Those that are the names of things, when `no`, `id` or the like follows.
THINGS = words(
    "part item article product material drawing customer serial order sales_order po invoice "
    "project batch lot teil teile artikel sach zeichnungs kunden auftrags"
)
NUMBERINGS = words("no nr number num id code ref name description nummer")
LABELS_OR_WORK = words("drawing revision project index")
AMOUNTS = words(
    "qty quantity quantities amount count pieces pcs units size volume demand stock menge stk "
    "stück anzahl größe quantité qté nombre cantidad cant piezas unidades quantità qtà pezzi "
    "quantidade qtd qtde aantal stuks ilość liczba szt sztuk množství počet kusů ks antal määrä "
    "kpl adet miktar darab db mennyiség cantitate количество кол шт кількість ποσότητα jumlah "
    "数量 個数 件数 批量 수량 lots batches pallets boxes cartons copies remaining outstanding "
    "kogus kiekis daudzums količina množstvo kusy kusov bucăți kappale kappaletta stykk styck stk "
    "stuk exemplaires lote lotto partia partie dávka брой số_lượng kuantitas จำนวน كمية الكمية "
    "تعداد כמות मात्रा 數量 本数 枚数 台数 개수 antall"
)
# A heading with one of these among its words is no machine.
NOT_MACHINES = AMOUNTS | words(
    "no nr number num id code ref nummer número numer číslo código codice kod номер артикул 编号 "
    "番号 品番 번호 "
    "by date day week month year due deadline release arrival ready available earliest latest "
    "start end lead promised datum termin frist "
    "woche freigabe ankunft délai échéance arrivée fecha "
    "plazo entrega llegada scadenza consegna data prazo срок дата 日期 期限 交期 納期 "
    "priority prio rank rating urgency importance weight penalty priorität gewicht priorité poids "
    "prioridad peso priorità prioridade prioriteit prioritet priorytet waga priorita váha öncelik "
    "приоритет вес 优先 優先 权重 우선 "
    "setup set_up changeover wait waiting lag delay queue slack transport travel rüstzeit "
    "wartezeit sequence seq position pos "
    "total sum average mean summe gesamt somme suma totale razem celkem итого 合计 合計 "
    "cost price value profit margin revenue kosten preis wert prix coût precio costo prezzo cena "
    "цена length width height thickness diameter länge breite kg mm cm eur usd percent rate speed "
    "capacity operators workers ranking levering bestilling"
)
# These bear on a schedule in a way that no column can say, or in more than one way.
CONSTRAINTS = words(
    "operator operators worker workers employee person people crew staff skill tool tools tooling "
    "fixture mould mold shift shifts calendar holidays downtime maintenance status state progress "
    "priority prio urgency successor successors depends dependency dependencies precedence "
    "precedences alternative alternate alt settings bediener mitarbeiter werkzeug schicht "
    "schichten priorität opérateur outil operario operador herramienta pracownik obsluha"
)
# Alone, these are no machines; `Order picking` and `Batch oven` are.
NOT_ALONE = words(
    "lot batch los delivery step stage operation machine material pj dj rj wj p_j d_j r_j w_j"
)
# A CSV file of format 1 has `time:` before a machine of such a name.
NEVER_SAVED_BARE = words(
    "note notes comment comments remark remarks description customer total sum priority cost price "
    "value id no nr number index week date part setup setup_time set_up lag lag_time product item "
    "type operation op operation_name operation_no operation_id op_no step machine_name machine_id "
    "work_center work_centre workcenter workstation machine time times duration processing_time "
    "process_time run_time"
)
# Rows of such a name describe the machines, or show that the jobs are in the columns.
NOT_JOBS = words("machines capacity count availability available speed rate changeover kapazität")
# The stems of numbered headings such as `M1`, `Op 2` and `Time 3`.
MACHINE_STEMS = words("m mc mach machine maschine máquina macchina maszyna stroj станок 机器 機械")
STEP_STEMS = words("o op operation step task schritt ag arbeitsgang étape paso krok operace 工序")
TIME_STEMS = words("t p pt time duration processing_time zeit dauer temps durée tiempo czas čas")
JOB_STEMS = words("j job order auftrag")
MACHINES = words(
    "machine station stage line cell bench cnc saw cut drill mill lathe turn grind grinder press "
    "punch shear laser plasma bend brake weld welder paint coat oven furnace kiln heat cure dry "
    "dryer cool wash washer clean polish sand deburr hone bore plane planer router edm assembly "
    "assemble pack inspect inspection test qc finish print printer bind fold mix mixer bake cast "
    "forge anneal harden plate robot reactor treatment autoclave "
    "transport routing prep prepare preparation load unload pick kit "
    "design wind spin weave knit dye sew iron stamp "
    "mould mold extrude form roll broach tap thread ream hob lap blast etch solder glue trim rinse "
    "fill label seal wrap ship check prime varnish galvanize galvanise temper quench melt cook "
    "chamfer fabrication fabricate machining body sort dispatch laminate prepress embroidery slit "
    "shape blank draw stitch chill freeze ferment bottle proof scan upholstery packing buff "
    "zuschnitt entgraten lackiererei biegen kanten stanzen waschen verpacken verpackung prüfung "
    "découpe pliage soudure perçage fraisage tournage rectifieuse assemblage emballage contrôle "
    "soldadura pulido fresado torneado rectificado prensa montaje ensamble acabado empaque "
    "taglio rettifica saldatura foratura verniciatura montaggio pressa solda montagem furadeira "
    "cięcie gięcie spawanie szlifierka malowanie montaż prasa lis пила пресс сварка сборка "
    "anlage maschine säge sägen bohrer bohren "
    "fräse fräsen drehen drehbank schleifen presse schweißen "
    "ofen härten lackieren montage prüfen scie perceuse fraiseuse tour four peinture sierra "
    "taladro torno fresadora horno pintura corte sega trapano tornio fresa forno piła wiertarka "
    "tokarka frezarka piec pila vrtačka soustruh fréza bruska pec станок печь 床 炉 盤 机 处理"
)
SUMS = words(
    "total totals sum sums subtotal grand_total summe gesamt insgesamt zwischensumme somme totaux "
    "suma totale soma totaal razem łącznie celkem součet spolu summa totalt yhteensä összesen "
    "toplam итого всего сумма 合计 总计 合計 計 합계 \u03c3"
)
STATISTICS = words("average avg mean median min max minimum maximum mittelwert durchschnitt")
NOTE_SHEETS = words("notes note readme read_me info about help legend cover instructions hinweise")
ROUTE_SHEETS = words(
    "route routes routing routings sequence sequences machine machines order reihenfolge "
    "maschinenfolge maschinen gamme ruta rutas"
)
TIME_SHEETS = words("time times duration durations zeit zeiten dauer temps tiempos czasy časy")

PIECES = words("piece pieces pc pcs unit part item ea each stück stk st pièce pieza pezzo szt ks")
UNITS = {
    **dict.fromkeys(words("s sec secs second seconds sek sekunden сек 秒"), "seconds"),
    **dict.fromkeys(words("min mins minute minutes minuten minutos minuti minut мин"), "minutes"),
    **dict.fromkeys(words("分 分钟 분"), "minutes"),
    **dict.fromkeys(words("h hr hrs hour hours std stunden heures horas godz hod ч 小时"), "hours"),
    **dict.fromkeys(words("day days tage jours días dni"), "days"),
}


def mentions(word: str, known: Collection[str]) -> bool:
    """As one of its words, or at the end of a compound such as `Bestellmenge` or `订单数量`."""
    parts = word.split("_")
    return any(
        own in parts
        or (own in word if own >= "\u1100" or "_" in own else False)
        or (own in _COMPOUNDED and any(part.endswith(own) for part in parts))
        for own in known
    )


_COMPOUNDED = words(
    "menge nummer nr qty anzahl größe termin datum gewicht kosten preis summe aantal antal "
    "maschine ofen säge presse fräse anlage"
)


def nearest(word: str, known: Collection[str], cutoff: float = 0.75) -> str | None:
    """The known word of which `word` may be a misspelling."""
    swapped = [own for own in known if sorted(own) == sorted(word)]
    return next(iter(swapped or difflib.get_close_matches(word[:100], known, 1, cutoff)), None)


def is_machine(word: str) -> bool:
    """Also as the name of its work: `cutting`, `curing`, `welding`."""
    stems = [part[:-3] for part in word.split("_") if part.endswith("ing")]
    return (
        word in MACHINE_STEMS
        or mentions(word, MACHINES)
        or any(own in MACHINES for stem in stems for own in (stem, f"{stem}e", stem[:-1]))
    )


def is_work(name: str) -> bool:
    """A known machine, or any word in -ing, which is likely but not certain to be one."""
    return (word := plain_word(name)).endswith("ing") or is_machine(word)
