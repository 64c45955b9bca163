"""What channel names and units mean.

Patterns are regular expressions, matched against the name in upper case with Cyrillic look-alike letters made Latin.
Line breaks in them are ignored.
"""

# Channels that are computed or are no waveform, whatever their unit.
NOT_WAVEFORM = r"""
RMS|(?<![A-Z])(MAG|MAGNITUDE|ANG|ANGLE|PHI|EFF|EFICAZ|MODULO|THD\w*|FREQ\w*|MEM|AVG)(?![A-Z])|^[UVI]DC
|(?<![A-Z])DC(?![A-Z])|^TACS[ -]|^MODELS[ -]|V-BRANCH|ДЕЙСТВ|БАТАРЕЯ|有效值|幅值|相角|频率|直流"""
# Differential, restraint and incremental quantities look like phase quantities but are not measured anywhere.
COMPUTED = r"""
(?<![A-Z])(DIFF?|DIFERENCIAL|BIAS|REST?R\w*|DELTA)(?![A-Z])
|^(DT?I|DIZ|DV|DU|ICD|IDIFF?|IRES?T|IOP)_?L?[ABC0-3]$|^Δ|ДИФ|ТОРМ|差流|差动|制动"""
NEUTRAL = r"""
(?<![A-Z])(3L?)?[UVI][ _]?(0|O|N|G|E|EN|NE|NG|NI|IK|НИ|ИК|RES|GND)(?![A-Z]|_(L[123]|[ABC])(?![A-Z]))
|(?<![A-Z])(NEUTRAL|NEUTRO|NEUT|RESIDUAL|GROUND|EARTH|TERRA|TIERRA)(?![A-Z])|НУЛ|НЕЙТР|零序|中性点"""
NEUTRAL_FIELDS = ["N", "G", "E", "NG", "NE"]
# Words that say nothing about which bus or circuit a set belongs to.
FILLER = r"""
[VI]-(NODE|BRANCH)|(?<![A-Z])(PH|PHASE|FASE|ФАЗА|ФАЗЫ|VOLTS?|VOLTAGE|CURRENT|AMPS|TENS[AÃ]O|TENSI[OÓ]N
|CORRENTE|CORRIENTE|НАПРЯЖЕНИЕ|ТОК)(?![A-Z])|相?电[压流]"""

# Quantities from the far end of the line.
REMOTE = r"(?<![A-Z])(REM|REMOTE|REMOTO)(?![A-Z])|^[IV][ABC]R$|对侧|УДАЛ"

TREND_MAGNITUDE = r"RMS|(?<![A-Z])(MAG|MAGNITUDE|EFF|EFICAZ|MODULO|AVG)(?![A-Z])|ДЕЙСТВ|有效值|幅值"
# In volts or amps, but no level of a phase; or an interval's extreme, which goes with its mean.
TREND_OTHER = r"""
THD|NEGSEQ|ZEROSEQ|NEGATIVE|ZERO|FLK|PEAK|LIMIT|DEVIATION|UNBAL|HARM|^[UVI]DC|^TACS[ -]|^MODELS[ -]
|[UVI]S-|^SDI|^D[ABC]$|(?<![A-Z])(MIN|MAX|DC|PST|PLT|ANG|ANGLE|PHI|I?HD|IH|H\d+)(?![A-Z])|直流"""

# Neither: names that hold one of the words below but mean something else.
STATUS_OTHER = r"LED|FAIL|RETRIP|BLOCK|BLQ|BLOQ|READY|RDY|SUPERV|ЗАПРЕТ|ПУСК|ВВОД|闭锁|启动"
STATUS_TRIP = r"TRIP|^TRP$|^TP[ABC][12]?$|^3PT$|^OPER(ATE)?$|DISPAR|ОТКЛ|跳"
STATUS_BREAKER = r"""
(?<![0-9])52[-_ ]?[ABC\d]|(?<![A-Z])(BKR|BRK|BREAKER|CB|DJ|DISJUNTOR|INTERRUPTOR|KQC|KQT|RPO|RPV)(?![A-Z])
|РПО|РПВ|分位|合位|开关位置"""

VOLTAGE = r"VOLT|TENS[AÃI]|SPANNUNG|НАПР|电压|(?<![A-Z])[UV](_?L?[ABCRSTYN0-3]{0,2}[A-Z]?)(?![A-Z])|^[UV]"
CURRENT = r"""
CURRENT|AMPS|CORRENTE|CORRIENTE|INTENSIDAD|STROM|ТОК|电流
|(?<![A-Z])I(_?L?[ABCRSTYN0-3]{0,2}[A-Z]?)(?![A-Z])|^I"""

VOLTAGE_UNITS = [
    "V", "VOLT", "VOLTS", "VOLTIO", "VOLTIOS", "VAC", "B", "ВОЛЬТ", "伏", "伏特", "VOLTE", "ボルト", "볼트", "فولت",
]  # fmt: skip
CURRENT_UNITS = [
    "A", "AMP", "AMPS", "AMPERE", "AMPERES", "AMPÈRE", "AMPERIO", "AMPERIOS", "АМПЕР", "安", "安培",
    "AMPÈRES", "AMPER", "アンペア", "암페어", "أمبير",
]  # fmt: skip
# The commonest of the rest. Any unit may be left out of this list, which only spares these a closer look.
OTHER_UNITS = ["", "HZ", "DEG", "°", "%", "PU", "W", "KW", "MW", "VAR", "KVAR", "MVAR", "OHM", "OHMS"]
# Words that may come before or after a unit without changing it.
UNIT_QUALIFIERS = r"""
(T?RMS|EFF?|EFICAZ|PEAK|PK|PICO|INST|PRI(M|M[AÄÁ]R\w*|MAIRE)?|SE[CK](OND\w*|UND\w*)?|AC|CA|LL|LN|PH|P
|ПЕРВ\w*|ВТОР\w*|ВТ|ДЕЙСТВ\w*|ЭФФ|СКЗ|[一二]次[值侧]?|有效值)$|^(RMS|PRI|SEC|[一二]次)"""
SECONDARY = r"SE[CK]|ВТ|二次"
# Units that leave the quantity to the name.
SILENT_UNITS = ["", "-", "PU", "P.U.", "P.U", "NONE", "NA", "N/A", "О.Е.", "О.Е"]

PREFIXES = {
    1.0: ("",),
    1e3: ("k", "K", "к", "К", "kilo", "Kilo", "KILO", "кило", "Κ", "キロ", "千"),
    1e-3: ("m", "м", "milli", "毫"),
    1e6: ("M", "М"),
    1e-6: ("u", "µ", "μ"),
}

# The ways to write phases A, B and C, in the order in which they are tried.
PAIR_ALPHABETS = [
    ["AB", "BC", "CA"], ["AB", "BC", "AC"], ["A-B", "B-C", "C-A"], ["RS", "ST", "TR"], ["RY", "YB", "BR"],
    ["RW", "WB", "BR"], ["UV", "VW", "WU"], ["L1L2", "L2L3", "L3L1"], ["L1-L2", "L2-L3", "L3-L1"],
    ["L12", "L23", "L31"], ["12", "23", "31"], ["21", "32", "13"],
]  # fmt: skip
# The same three pairs measured the other way round.
REVERSED_PAIRS = ["AC", "21", "32", "13"]
LETTER_ALPHABETS = [
    ["RED", "YELLOW", "BLUE"], ["RED", "WHITE", "BLUE"], ["BROWN", "BLACK", "GREY"], ["AZUL", "BRANCA", "VERMELHA"],
    ["AZUL", "BRANCO", "VERMELHO"], ["AZ", "BR", "VM"], ["A", "B", "C"], ["L1", "L2", "L3"], ["R", "S", "T"],
    ["R", "Y", "B"], ["R", "W", "B"], ["U", "V", "W"], ["A", "B", "V"], ["Ж", "З", "K"], ["黄", "绿", "红"],
]  # fmt: skip
# Numbers also count buses and bays, so these need the phase field or the waveforms to agree.
DIGIT_ALPHABETS = [["1", "2", "3"], ["4", "8", "12"], ["0", "4", "8"]]
