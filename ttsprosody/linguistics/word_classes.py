"""Word classes from short closed-class lists, so that every engine's words are classed alike."""

from enum import IntEnum
from functools import cache

from ttsprosody.linguistics.language_tags import base_language


class WordClass(IntEnum):
    """A coarse part of speech. Voices store these numbers, so a new class goes at the end."""

    CONTENT = 0
    DETERMINER = 1
    POSSESSIVE = 2
    PREPOSITION = 3
    SUBJECT = 4
    OBJECT = 5
    AUXILIARY = 6
    MODAL = 7
    COORDINATOR = 8
    SUBORDINATOR = 9
    WH = 10
    NEGATION = 11
    DEMONSTRATIVE = 12
    QUANTIFIER = 13
    PARTICLE = 14
    ADVERB = 15
    FUNCTION = 16  # on no list, but the engine gave it no stress


# The classes whose words carry a pitch accent by default.
ACCENTABLE = frozenset(
    WordClass[name] for name in ("CONTENT", "NEGATION", "QUANTIFIER", "PARTICLE", "ADVERB")
)

_FIRST_EDITION = {
    "en": {
        "DETERMINER": "a an the",
        "POSSESSIVE": "my your his her its our their",
        "PREPOSITION": """of in on at to for from with by into onto upon about above across after against
            along among around before behind below beneath beside between beyond during near over since
            through toward towards under until till within without like than as""",
        "SUBJECT": """i he she we they you it there i'm i'll i've i'd he's he'll he'd she's she'll she'd
            we're we'll we've we'd they're they'll they've they'd you're you'll you've you'd it's it'll
            there's let's""",
        "OBJECT": "me him us them em",
        "AUXILIARY": "am is are was were be been being have has had do does did",
        "MODAL": "will would shall should can could may might must ought",
        "COORDINATOR": "and or but nor",
        "SUBORDINATOR": "if because although though while whether unless whereas",
        "WH": """what who whom whose which when where why how what's who's where's when's how's why's
            what're what'll what'd who'd who'll where'd how'd why'd""",
        "NEGATION": """not no never cannot isn't aren't wasn't weren't haven't hasn't hadn't don't doesn't
            didn't won't wouldn't shouldn't can't couldn't mustn't ain't""",
        "DEMONSTRATIVE": "this that these those that's",
        "QUANTIFIER": """all any both each every few many more most much several some such another other
            one two three four five six seven eight nine ten""",
        "PARTICLE": "up down out off away back",
        "ADVERB": "so very too just only even quite almost then now here again also still yet ever always",
    },
    "es": {
        "DETERMINER": "el la los las un una unos unas lo",
        "POSSESSIVE": "mi mis tu tus su sus nuestro nuestra nuestros nuestras",
        "PREPOSITION": "a al de del en con por para sin sobre entre hacia hasta desde contra tras ante",
        "SUBJECT": "yo tú él ella usted nosotros vosotros ellos ellas ustedes",
        "OBJECT": "me te se nos os le les",
        "AUXILIARY": "es son era eran fue ha han he has hemos había habían está están",
        "COORDINATOR": "y e o u ni pero sino mas",
        "SUBORDINATOR": "que si porque aunque como cuando donde mientras pues",
        "WH": "qué quién quiénes cuál cuáles cuándo dónde adónde cómo cuánto cuánta cuántos cuántas",
        "NEGATION": "no nunca jamás",
        "DEMONSTRATIVE": "este esta estos estas ese esa esos esas aquel aquella",
    },
    "ru": {
        "POSSESSIVE": "мой моя моё мои твой твоя наш наша ваш ваша свой своя свою свои своей его её ее их",
        "PREPOSITION": "в во на с со к ко у о об от до из за по под над при про для без через перед между",
        "SUBJECT": "я ты он она оно мы вы они",
        "OBJECT": "меня мне тебя тебе ему ей нас нам вас вам им него нему неё нее ней них ним себя себе",
        "AUXILIARY": "был была было были будет будут",
        "COORDINATOR": "и а но или да",
        "SUBORDINATOR": "если чтобы хотя потому будто словно который которая которое которые",
        "WH": "что кто где когда куда откуда почему зачем как какой какая какое какие сколько чей кого чего",
        "DEMONSTRATIVE": "это этот эта эти этого этой этом тот та то те того",
        "FUNCTION": "не ни же ли бы",
    },
    "de": {"WH": "was wer wen wem wessen wo wohin woher wann warum wieso weshalb wie welche welcher welches"},
    "fr": {"WH": "que qui quoi où quand pourquoi comment combien quel quelle quels quelles qu'est-ce"},
    "it": {"WH": "che chi cosa dove quando perché come quale quali quanto quanta quanti quante"},
    "nl": {"WH": "wat wie waar wanneer waarom hoe hoeveel welk welke"},
    "pt": {"WH": "que quem onde aonde quando como qual quais quanto quanta quantos quantas"},
}
_SECOND_EDITION = {
    "de": {
        "DETERMINER": "der die das den dem des ein eine einen einem einer eines",
        "POSSESSIVE": """mein meine meinen meinem meiner dein deine deinen seine seinen seinem seiner seines
            ihre ihren ihrem ihrer ihres unser unsere unseren euer eure""",
        "PREPOSITION": """in im ins an am ans auf aus bei beim mit nach von vom zu zum zur für gegen ohne um
            durch über unter vor hinter neben zwischen seit bis trotz wegen als""",
        "SUBJECT": "ich du er sie es wir ihr man",
        "OBJECT": "mich mir dich dir ihn ihm uns euch ihnen sich",
        "AUXILIARY": """bin bist ist sind seid war waren sei wäre sein gewesen habe hast hat haben hatte
            hatten hätte werde wirst wird werden wurde wurden würde würden worden""",
        "MODAL": """kann kannst können konnte konnten könnte muss musst müssen musste soll sollen sollte
            sollten will willst wollen wollte darf dürfen möchte möchten""",
        "COORDINATOR": "und oder aber denn sondern sowie",
        "SUBORDINATOR": "dass daß weil wenn ob obwohl während nachdem bevor damit falls",
        "NEGATION": "nicht nie nichts niemand kein keine keinen keinem keiner",
        "DEMONSTRATIVE": "dies dieser diese dieses diesen diesem jener jene",
        "QUANTIFIER": "alle alles viel viele einige mehr mehrere jeder jede jedes beide zwei drei vier fünf",
        "ADVERB": "auch noch nur schon sehr so dann da doch jetzt hier dort immer wieder nun jedoch",
    },
    "nl": {
        "DETERMINER": "de het een",
        "POSSESSIVE": "mijn jouw uw haar onze hun",
        "PREPOSITION": """in op aan van voor met naar bij uit over om door tot te tegen onder na tussen
            zonder per""",
        "SUBJECT": "ik je jij u hij ze zij we wij jullie men er",
        "OBJECT": "me mij jou hem ons hen zich",
        "AUXILIARY": """ben bent is zijn was waren heb hebt heeft hebben had hadden word wordt worden werd
            werden""",
        "MODAL": "kan kun kunt kunnen kon moet moeten moest mag mogen wil wilt willen zal zullen zou zouden",
        "COORDINATOR": "en of maar want dus",
        "SUBORDINATOR": "als omdat terwijl hoewel toen zodat nadat voordat",
        "NEGATION": "niet geen nooit niets niemand",
        "DEMONSTRATIVE": "dit dat deze die",
        "QUANTIFIER": "alle alles veel meer enkele elke ieder iedere twee drie vier vijf",
        "ADVERB": "ook nog al wel dan nu zo toch hier daar heel even weer altijd eens",
    },
    "fr": {
        "DETERMINER": "le la les un une des du",
        "POSSESSIVE": "mon ma mes ton ta tes son sa ses notre nos votre vos leur leurs",
        "PREPOSITION": "à au aux de en dans sur sous pour par avec sans chez vers entre depuis",
        "SUBJECT": "je tu il elle on nous vous ils elles c'est j'ai",
        "OBJECT": "me te se lui y",
        "AUXILIARY": "suis es est sommes êtes sont était été ai as a avons avez ont avait sera",
        "COORDINATOR": "et ou mais ni car donc",
        "SUBORDINATOR": "si comme lorsque puisque",
        "NEGATION": "pas jamais rien non",
        "DEMONSTRATIVE": "ce cet cette ces",
        "FUNCTION": "ne",
    },
    "it": {
        "DETERMINER": "il lo la i gli le un uno una",
        "POSSESSIVE": "mio mia tuo tua suo sua nostro nostra vostro vostra",
        "PREPOSITION": """di a da in con su per tra fra del dello della dei degli delle al allo alla ai alle
            dal dalla nel nella nei sul sulla""",
        "SUBJECT": "io tu lui lei noi voi loro",
        "OBJECT": "mi ti si ci vi ne",
        "AUXILIARY": "è sono sei siamo siete era ho hai ha abbiamo avete hanno",
        "COORDINATOR": "e ed o oppure ma",
        "SUBORDINATOR": "se mentre",
        "DEMONSTRATIVE": "questo questa questi queste quel quello quella",
        "FUNCTION": "non",
    },
}

# Edition n is `EDITIONS[n - 1]`: by language and class, the words that it adds or moves to another class.
# A voice records the edition that it was trained with, so never change one; append another.
EDITIONS: tuple[dict[str, dict[str, str]], ...] = (_FIRST_EDITION, _SECOND_EDITION)


def newest_edition() -> int:
    """Return the number of the latest edition of the word lists."""
    return len(EDITIONS)


def lookup_form(text: str) -> str:
    """Return the form in which a word is looked up: lower case, with no quotes around it."""
    return text.lower().replace("’", "'").strip("'\"")


@cache
def _classes(language: str, edition: int) -> dict[str, WordClass]:
    """Return the class of each listed word of a language, as of an edition."""
    return {
        word: WordClass[name]
        for additions in EDITIONS[:edition]
        for name, words in additions.get(base_language(language), {}).items()
        for word in words.split()
    }


def classify(text: str, language: str, *, stressed: bool, edition: int | None = None) -> WordClass:
    """Return a word's class. `edition` is that of the word lists, and defaults to the newest.

    A word on no list is a content word if it has a stressed syllable.
    """
    fallback = WordClass.CONTENT if stressed else WordClass.FUNCTION
    return _classes(language, edition or newest_edition()).get(lookup_form(text), fallback)
