// The plain words, in the main European languages, by which the columns and cells of an archive are known.

/** Patterns as `hasWord` takes them, written with spaces between. */
function patterns(...lines: string[]): string[] {
  return lines.flatMap((line) => line.split(' '));
}

export const BIKE_WORDS = patterns(
  '*bike* bicycle* cycles velo *velos *velov bici* bicis rad *rader* *raeder* fahrrad* *fiets* sykl* sykkel*',
  'cykl* cykel* rower* kol kola pyora* bringa* kerekpar* sbi *可借*',
);
export const VEHICLE_WORDS = patterns(
  'vehicle* vehicul* veicol* veiculo* cars autos fahrzeug* voitures coches',
);
export const OCCUPIED_WORDS = patterns(
  'occup* ocupa* okupa* used taken parked *belegt* belegung besetzt* bezet* zajet* obsazen* optag* opptat*',
  'upptag* varat* foglalt* in+use',
);
export const DOCK_WORDS = patterns(
  '*dock* *stand *stands *slot* *rack* *space* spot* lots bays *places place *platz* *plaetze* *plaatsen',
  'plekken plaza* posti stalli lugar* vagas plass* plads* plats* miejsc* mist mista paik* *borne* anclaje*',
  'ancoratge* bases huecos stojak* locks bemp *空位* *可還*',
);
export const FREE_WORDS = patterns(
  'free* empty vacan* frei* leer* *libre* liber* livre* lliure* vrij* ledig* woln* voln* vapaa* szabad* vide*',
);
/** Said of bikes at a bike station, and of free places at a car park. */
export const AVAILABLE_WORDS = patterns(
  'avail* *dispo* verfugbar* verfuegbar* beschikba* dostep* dostup* tilgjeng* tillgang*',
);
export const CAPACITY_WORDS = patterns(
  'capac* capien* kapa* *total* totaal* tot max* *gesamt* size pojemn* celkem all aforo',
);
export const ELECTRIC_WORDS = patterns('*ebike* e+bike* electr* elektr* elettr* pedelec* *電輔*');
export const MECHANICAL_WORDS = patterns(
  'mechani* mecani* meccani* classi* standard* normal* regular *一般*',
);
/** Words of numbers that are no count of what can be used now. */
export const NOT_COUNT_WORDS = patterns(
  'id uid code disabled broken defect* defekt* booked reserv* percent* pct prozent* pourcent* porcent* taux rate',
  'ratio quote trend lat latitude lon lng longitude overflow diff delta change',
);
/** Words that may stand in the name of a count without saying what is counted. */
export const FILLER_WORDS = patterns(
  'n nb nr no num number count of anzahl aantal antal* nombre numero liczba pocet de di current* now aktuell*',
  'mean avg average parking car',
);

export const ID_WORDS = patterns('id *uid ident* *code codi* kod nr no num number numero nummer sno');
export const SITE_WORDS = patterns(
  '*station* estac* stazion* stacj* stanic* stasjon* asema* *park* garage* aparca* parcheggi* parque site',
  'facility lot standort* location place *站*',
);
export const NAME_WORDS = patterns(
  '*name nom nombre nome naam navn namn nimi nazwa nazev nev bezeichnung libelle title label denomina* sna *名*',
);
/** Words of columns that group stations or describe them. */
export const NOT_STATION_WORDS = patterns(
  'type typ tipo kind status state city stadt ville ciudad region* district* area zone contract* system+id',
  'network operator source country url address post* zip row record weather',
);
export const CAR_PARK_WORDS = patterns(
  '*parking* parken parkhaus* parkhouse* *parkplat* parkleit* carpark* car+park* *garage* parkeer* parkering*',
  'aparca* parcheggi* estacionam* parkov* pysakoin*',
);

export const STATUS_WORDS = patterns(
  '*status state etat statut estado estat stato zustand toestand stan stav tila',
);
export const OPEN_WORDS = patterns(
  'open* opn ok active activ* aktiv* attiv* online in+service operat* connect* ouvert* offen geoffnet geoeffnet',
  'abiert* obert* apert* abert* otwart* otevren* working normal',
);
export const CLOSED_WORDS = patterns(
  'clos* cls inactiv* inaktiv* inattiv* offline not+service out+service out+order not+active maint* manten*',
  'manuten* wartung planned removed disabled deconnect* disconnect* ferme* hors+service ges geschlossen',
  'gesperrt ausser+betrieb storung cerrad* fuera+servicio tancat* tancada chius* fuori+servizio fechad*',
  'gesloten buiten+dienst stengt stangd lukket zamkn* nieczynn* zavren* suljettu',
);
export const FULL_WORDS = patterns(
  'full bes besetzt belegt voll vol complet* lleno ple pieno lotado fullt pelny obsazeno',
);
