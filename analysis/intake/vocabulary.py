"""The words by which columns are known, in survival, graft and growth files alike.

An entry is a word, or a phrase joined by `_`. A `*` stands for any letters at its start or end.
Case and accents do not count. A phrase outranks its words, so "heart failure" is no failure.
"""

import re
from collections import defaultdict
from functools import cache, lru_cache
from typing import NamedTuple

from .names import fold, words_of

UNITS = {
    "hours": "hours hour hrs hr heures stunden horas ore uren часы часов 小时",
    "days": "days day jours jour tage tagen dias giorni dagen dni dagar gun дни дней сут 天 日数",
    "weeks": "weeks week wks wk semaines wochen semanas settimane weken недели недель 周 週",
    "months": "months month mos mo mths mth mois monate monaten meses mesi maanden miesiace ay "
    "manader мес месяцы месяцев месяцах 月 月数 个月 ヶ月 개월",
    "years": "years year yrs yr ans annees jahre jahren anos anni jaren лет годы 年 年数",
    "cm": "cm cms centimetres centimeters см",
    "mm": "mm",
    "m": "metres meters",
    "in": "inch inches ins",
    "ft": "ft feet foot",
    "kg": "kg kgs kilograms kilos кг",
    "g": "gram grams gr",
    "lb": "lb lbs pounds",
    "oz": "oz ounces",
}

_FOLLOW_UP = {
    "time": "time times t tt tte ttr ttp aval durat duration length_of_time interval elapsed "
    "lifetime lifespan temps duree delai *zeit *dauer tiempo duracion tempo durata duracao tijd "
    "duur czas tid sure suresi время длительность срок *时间* *時間* *期間* *기간*",
    "survival": "surv survival sur srv survie uberleb* ueberleb* supervivencia sobrevida "
    "sobrevivencia sopravvivenza overleving* przezyci* overlevnad sagkalim выживаем* *生存* *생존*",
    "follow-up": "follow* fu fup fol lenfol length_of_follow last latest contact lst last_seen "
    "last_known last_alive last_known_alive last_visit last_observation lfu dlc suivi recul "
    "dernier* nouvelles nachbeob* beobachtung* letzte* kontakt seguimiento seguimento ultim* "
    "acompanhamento laatste obserwacji takip "
    "наблюден* последн* contacto contato contatto controllo *随访* *観察* *追跡*",
    "status": "status stat state event events evt outcome delta observed indicator ind statut etat "
    "evenement ereignis zustand estado estatus evento desenlace desfecho stato esito uitkomst "
    "durum статус исход событие *状态* *结局* *転帰* *상태*",
    "censoring": "cens* cnsr zens* цензур* *删失* *打ち切り*",
    "death": "death deaths dead died die dth deceased mortality mort vital exitus expire expired "
    "dod os overall_survival all_cause deces decede dcd survie_globale tod tot todes* verstorben "
    "gestorben sterbe* vitalstatus gesamtuberleben muerte muerto fallec* defuncion mortalidad "
    "supervivencia_global obito morte morto decesso deceduto overleden overlijden* zgon* olum "
    "смерт* умер* летальн* *死亡* *사망*",
    "alive": "alive alv living survived survivor survivors survives surviving functioning vivant* "
    "survecu lebt lebend* uberlebt ueberlebt vivo viva vivos sobrevivio sobreviviente sobreviveu "
    "sopravvissuto levend in_leven zyje жив выжил* *存活*",
    "free": "free *frei *freies libre livre libero vrij sans_evenement no_event",
    "recurrence": "recur recurred recurrence recurrences rec relapse relapsed rel ttr recidiv* "
    "rechute rezidiv* recurrencia recaida recorrencia recidief wznowa nuks рецидив* *复发* *再発*",
    "progression": "progression progressed prog ttp pfi progress progresion progressao "
    "progressione progressie прогресс* *进展* *増悪*",
    "metastasis": "metasta* mets метастаз* *转移*",
    "rejection": "reject* rejet abstossung rechazo rigetto rejeicao отторжен*",
    "failure": "fail failed failure loss lost nephrectomy echec perte *versagen *verlust fallo "
    "perdida",
    "pfs": "pfs progression_free progress_free sans_progression libre_de_progresion",
    "dfs": "dfs dfi disease_free sans_maladie libre_de_enfermedad livre_de_doenca",
    "rfs": "rfs recurrence_free relapse_free sans_recidive sans_rechute",
    "efs": "efs event_free",
    "mfs": "mfs dmfs metastasis_free",
    "dss": "dss css bcss disease_specific cancer_specific cause_specific",
    "entry": "entry enter entered start begin debut beginn inicio inizio entree entrada начал* "
    "*开始*",
    "exit": "stop exit end fin ende fim fine sortie salida einde конец оконч*",
    "origin": "random* rand enrol* inclusion index baseline accept* einschluss* recruit* doe "
    "diagnos* diag dx onset erstdiagnos* admi* aufnahme* ingreso диагноз* *诊断* *診断*",
    "surgery": "surgery operation op chirurgie cirugia cirurgia intervento операци* *手术* *手術*",
    "transplant": "transplant* tx ktx graft greffe trasplante trapianto трансплант* *移植*",
    "discharge": "disch* entlass* alta dimissione",
    "date": "date dates dt dat *datum fecha data дата *日期*",
    "visit": "visit* visite besuch exam* measured measurement clinic consulta визит*",
    "sample": "sample samples specimen lab result test collect* draw drawn taken aliquot",
    "endpoint": "etype endpoint paramcd param event_type outcome_type",
}

_PATIENTS = {
    "id": "id ids identifier identifiant identificador uuid barcode mrn pid ptid subjid usubjid "
    "idno seqn seqno eid",
    "person": "patient patients hasta *환자* pat pt subject subj participant recipient child "
    "person paciente paziente pacjent sujet sujeto proband enfant kind nino пациент* *患者*",
    "case": "case cases caso cas fall record",
    "number": "no nr num number numero nummer code номер *编号* *番号* *번호*",
    "row": "row rows rownames obs observation seq serial unnamed line",
    "place": "pair stratum strata cluster block site centre center inst institution hospital trial "
    "cohort group family litter surgeon project zip",
    "relative": "donor don donneur spender donante mother father maternal paternal parent parental "
    "midparental spouse sibling partner",
    "birth": "birth* brth* bth dob born bdate ddn geburt* geboorte* naiss* nacim* nasc* рожден* "
    "*出生* *生年月日*",
    "age": "age alter edad eta idade leeftijd wiek yas возраст *年龄* *年齢* 나이 rage dage",
    "sex": "sex gender sexe sexo sesso geschlecht geslacht male female boy girl plec пол 性别 性別",
    "gestation": "gestation gestational gest ga gestage zwangerschapsduur ssw",
    "height": "height ht hgt length len lenhei stature taille talla estatura altura altezza "
    "groesse grosse lengte lange wzrost рост 身高 身長",
    "weight": "weight wt wgt mass poids peso gewicht waga вес 体重",
    "head": "head hc hdc ofc headcirc hcircm pc kopfumfang hoofdomtrek cefalico cranien 头围",
    "bmi": "bmi imc имт",
    "creatinine": "crea creat* screa* krea* cr scr *creatinin* креатинин* *肌酐*",
    "egfr": "gfr egfr dfg dfge tfg скф",
    "not serum": "clear* cl clair* urin* ratio kinase create created creation",
    "derived": "z sds sd zscore score percentile centile pct target velocity gain change unit "
    "units sitting flag bone for log",
    # These take a time's or an event's words, and are neither.
    "other": "lost_to stage stadium estadio tnm ajcc grade wait* isch* treatments therapy cold "
    "pack smok* dialysis *thromb* protime clot* bleed* bypass clamp doubling sleep cell cells "
    "education school marital performance ecog heart_failure renal_failure weight_loss wt_loss "
    "blood_loss adverse complete redcap prior previous history per dose",
    "stay": "stay los slos length_of_stay",
    "cause": "cause causa reason ursache cod",
    "filler": "still updated of to the at in from since until till or and after is has had was up "
    "ups total global globale classification seer overall any all current final known yes y n "
    "recode study cutoff used demographic de du des la le les en el del di da do bis zum zur nach "
    "seit der im van до от в between",
}

WORDS = {**UNITS, **_FOLLOW_UP, **_PATIENTS}

# These are told from letters that mean nothing else, as in "pgtime" and "pgstat".
_GLUED = ("status", "months", "event", "years", "time", "stat", "date", "days", "cens", "code")
_WHOLE = {
    "futime": "fu time",
    "ftime": "fu time",
    "stime": "surv time",
    "fstat": "fu stat",
    "fstatus": "fu stat",
    "fdate": "fu date",
    "adt": "end date",
    "dox": "exit date",
    "lstalvdt": "last date",
    "dthfl": "death",
    "gstatus": "graft status",
    "gtime": "graft survival time",
    "mortstat": "death status",
    "permth": "person months",
}
_SHORTHANDS = {
    r"\bn[°º]|№": "no ",
    r"^(age|time|t|date)[ _.]?in$": r"\1 entry",
    r"^(age|time|t|date)[ _.]?out$": r"\1 exit",
    # GEO's series write "e.os:ch1" beside "t.os:ch1".
    r":ch\d$": "",
    r"^e[._](?=\w*s$)": "event ",
    # Stata's stset writes these.
    r"^_d$": "event",
}
_LONGEST_PHRASE = 3
# More than the names, aliases and labels of the widest file.
_REMEMBERED = 32_768


class Word(NamedTuple):
    text: str
    concepts: frozenset[str]


def means(name: str, *wanted: str) -> bool:
    """Whether the name has a word for any of these keys of `WORDS`."""
    return not concepts_of(name).isdisjoint(wanted)


@lru_cache(_REMEMBERED)
def concepts_of(name: str) -> frozenset[str]:
    return frozenset().union(*(word.concepts for word in parse(name)))


@lru_cache(_REMEMBERED)
def parse(name: str) -> tuple[Word, ...]:
    """A name's words and phrases, each with what it means: nothing, if it is unknown."""
    spelt = name
    for short, words_for in _SHORTHANDS.items():
        spelt = re.sub(short, words_for, spelt, flags=re.IGNORECASE)
    words = [part for word in words_of(spelt) for part in _parts(word)]
    found = []
    while words:
        for length in range(min(_LONGEST_PHRASE, len(words)), 0, -1):
            phrase = "_".join(words[:length])
            concepts = _look_up(phrase) if length == 1 else _entries()[0].get(phrase)
            if concepts is not None:
                found.append(Word(phrase, frozenset(concepts)))
                words = words[length:]
                break
    return tuple(found)


@cache
def _entries() -> tuple[dict[str, set[str]], dict[str, re.Pattern[str]]]:
    exact, patterns = defaultdict(set), {}
    for concept, entries in WORDS.items():
        spellings = fold(entries).split()
        for spelling in spellings:
            exact[spelling.strip("*")].add(concept)
        if wild := [spelling.replace("*", ".*") for spelling in spellings if "*" in spelling]:
            patterns[concept] = re.compile("|".join(wild))
    return dict(exact), patterns


@lru_cache(_REMEMBERED)
def _look_up(word: str) -> frozenset[str]:
    exact, patterns = _entries()
    if word in exact and word.isascii():
        return frozenset(exact[word])
    wild = [concept for concept, pattern in patterns.items() if pattern.fullmatch(word)]
    return frozenset([*exact.get(word, ()), *wild])


def _parts(word: str) -> list[str]:
    """Words that were typed as one: "rfstime", "agemos", "tsurv"."""
    exact = _entries()[0]
    if word in _WHOLE:
        return _WHOLE[word].split()
    if word in exact or len(word) < 4 or word.isdigit() or word == "birthday":
        return [word]
    for cut in range(1, len(word) - 1):
        halves = [word[:cut], word[cut:]]
        if all(exact.get(half, {"filler"}) != {"filler"} for half in halves) and (
            cut > 1 or (word[0] == "t" and len(word) > 4)
        ):
            return halves
    for part in _GLUED:
        if word.endswith(part):
            return [word.removesuffix(part), part]
        if word.startswith(part) and part != "stat" and not _look_up(word):
            return [part, word.removeprefix(part)]
    return [word]
