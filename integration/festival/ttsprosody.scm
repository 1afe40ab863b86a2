;;; Learned intonation for Festival. Load this file where it lies, then call (ttsprosody.enable).
;;; `ttsprosody doctor --festival-module` prints its path.

(defvar ttsprosody.voice nil
  "ttsprosody.voice
   Whose intonation: a shipped voice's name, or a folder. With nil, a voice of the language.")
(defvar ttsprosody.model nil
  "ttsprosody.model
   How the contour is chosen. With nil, the voice's best model.")
(defvar ttsprosody.register nil
  "ttsprosody.register
   The median pitch to aim at, in Hz. With nil, the Festival voice's own.")
(defvar ttsprosody.expressiveness nil
  "ttsprosody.expressiveness
   Scales the pitch movement. With nil or 1, it is the speaker's own.")
(defvar ttsprosody.seed nil
  "ttsprosody.seed
   A whole number asks for a varied, repeatable reading.")
(defvar ttsprosody.service (or (getenv "TTSPROSODY_SERVICE") "127.0.0.1:1315")
  "ttsprosody.service
   HOST:PORT of `ttsprosody serve`, which is used if it runs. With nil it is never tried.")
(defvar ttsprosody.command nil
  "ttsprosody.command
   The path of the ttsprosody command. With nil, the one installed with this file, or else on PATH.")

(define (ttsprosody.enable)
  "(ttsprosody.enable)
   Speak with ttsprosody's intonation, in every voice, until (ttsprosody.disable)."
  ;; Voices reset the hooks when they are chosen, so Festival's steps themselves are wrapped.
  (if (not ttsprosody::own_synth)
      (begin
        (set! ttsprosody::own_synth Wave_Synth)
        (set! Wave_Synth (lambda (utt) (ttsprosody::synth utt)))
        (set! ttsprosody::own_targets Int_Targets)
        (set! Int_Targets (lambda (utt) (ttsprosody::note_targets utt)))))
  (set! ttsprosody::kept_voices nil)
  (set! ttsprosody::enabled t)
  (set! ttsprosody::warned nil)
  t)

(define (ttsprosody.disable)
  "(ttsprosody.disable)
   Speak with Festival's own intonation again."
  (set! ttsprosody::enabled nil)
  t)

;;; The rest is private.

(defvar ttsprosody::own_synth nil)
(defvar ttsprosody::enabled nil)
(defvar ttsprosody::warned nil)
(defvar ttsprosody::own_targets nil)
(defvar ttsprosody::made nil) ; the last targets that Festival or this module chose
(defvar ttsprosody::kept_voices nil) ; whose language keeps its own tune, so that they need not ask again

(define (ttsprosody::synth utt)
  (cond
   ((or (not (and ttsprosody::enabled (ttsprosody::has_words utt)))
        (and (ttsprosody::no_settings) (member current-voice ttsprosody::kept_voices))
        (unwind-protect (ttsprosody::pitch_was_asked_for utt) nil))
    (ttsprosody::own_synth utt))
   ((ttsprosody::follows_targets)
    (ttsprosody::attempt utt nil)
    (ttsprosody::own_synth utt))
   (t
    ;; These voices set the segments' times as they make the wave, so the wave comes first.
    (ttsprosody::own_synth utt)
    (ttsprosody::attempt utt t)))
  utt)

(define (ttsprosody::has_words utt)
  (and (utt.relation.present utt 'SylStructure)
       (utt.relation.present utt 'Syllable)
       (member nil (mapcar (lambda (segment) (phone_is_silence (item.name segment)))
                           (utt.relation.items utt 'Segment)))))

(define (ttsprosody::follows_targets)
  (let ((method (Parameter.get 'Synth_Method)))
    (or (member_string (format nil "%l" method) '(UniSyn None MBROLA_Synth OGIresLPC "\"UniSyn\"" "\"None\""))
        (and (symbol-bound? 'MBROLA_Synth) (equal? method MBROLA_Synth)))))

(define (ttsprosody::no_settings)
  (not (or ttsprosody.voice ttsprosody.model ttsprosody.register ttsprosody.expressiveness)))

;;; Pitch that the user asked Festival for

(define (ttsprosody::pitch_was_asked_for utt)
  (or (and (symbol-bound? 'singing_xml_elements) (eq? xxml_elements singing_xml_elements))
      (and (ttsprosody::follows_targets)
           (or (ttsprosody::has_marked_words utt)
               (ttsprosody::has_given_targets utt)
               (ttsprosody::intonation_was_changed)))))

(define (ttsprosody::has_marked_words utt)
  "By the EMPH of SABLE and the other markup modes, or with a ToBI accent or tone."
  (let ((marked nil))
    (mapcar (lambda (word)
              (mapcar (lambda (feature) (or (string-equal "0" (item.feat word feature)) (set! marked t)))
                      '(EMPH accent tone R:Token.parent.EMPH R:Token.parent.accent R:Token.parent.tone)))
            (utt.relation.items utt 'Word))
    marked))

(define (ttsprosody::targets utt)
  (and (utt.relation.present utt 'Target)
       (mapcar (lambda (target) (list (item.feat target "pos") (item.feat target "f0")))
               (utt.relation.leafs utt 'Target))))

(define (ttsprosody::note_targets utt)
  (ttsprosody::own_targets utt)
  (set! ttsprosody::made (ttsprosody::targets utt))
  utt)

(define (ttsprosody::has_given_targets utt)
  "They were loaded from a file, or edited after Int_Targets."
  (let ((targets (ttsprosody::targets utt)))
    (and targets (not (equal? targets ttsprosody::made)))))

(define (ttsprosody::intonation_was_changed)
  "Whether the method or the range is no longer what the source of the voice's own function sets."
  (let ((source (ttsprosody::voice_source)))
    (or (let ((method (cadr (ttsprosody::find ''Int_Target_Method source))))
          (and method (not (equal? (eval method) (Parameter.get 'Int_Target_Method)))))
        (ttsprosody::differs 'int_lr_params 'target_f0_std source)
        (ttsprosody::differs 'int_simple_params 'f0_std source))))

(define (ttsprosody::voice_source)
  (let ((name (intern (format nil "voice_%s" current-voice))))
    (and (symbol-bound? name) (equal? (typeof (eval name)) 'closure) (%%closure-code (eval name)))))

(define (ttsprosody::find wanted code)
  "The first list in CODE, or the rest of one, that starts with WANTED."
  (cond ((not (consp code)) nil)
        ((equal? (car code) wanted) code)
        (t (or (ttsprosody::find wanted (car code)) (ttsprosody::find wanted (cdr code))))))

(define (ttsprosody::differs variable name source)
  (let ((own (cadr (ttsprosody::find name (ttsprosody::find variable source)))))
    (and (number? own) (not (equal? own (get_param name (eval variable) own))))))

;;; Asking ttsprosody

(define (ttsprosody::attempt utt wave)
  "Change the utterance, or leave it as it is and warn."
  (let ((fault (unwind-protect
                (ttsprosody::in_folder (lambda (folder) (ttsprosody::ask utt wave folder)))
                "the module met an error")))
    (if (and fault (not ttsprosody::warned))
        (begin
          (set! ttsprosody::warned t)
          (format stderr "ttsprosody: warning: Festival keeps its own intonation: %s\n" fault)
          (fflush stderr)))))

(define (ttsprosody::ask utt wave folder)
  "Returns nil, or what went wrong."
  (ttsprosody::save_settings (path-append folder "settings") wave)
  (utt.save utt (path-append folder "utterance") 'est_ascii)
  (if wave (wave.save (utt.wave utt) (path-append folder "wave") 'riff 'short))
  (ttsprosody::shell
   "{ { [ -n \"$TTSPROSODY_RELAY\" ] && \"$TTSPROSODY_PYTHON\" -I -S \"$TTSPROSODY_RELAY\" \"$TTSPROSODY_JOB\" 2>/dev/null ||
        \"$TTSPROSODY_COMMAND\" serve --festival-job \"$TTSPROSODY_JOB\"; } >/dev/null </dev/null ||
      rm -f -- \"$TTSPROSODY_JOB/answer\"; } 2>\"$TTSPROSODY_JOB/errors\""
   (ttsprosody::programs))
  (let ((answer (path-append folder "answer")))
    (cond
     ((not (probe_file answer)) (ttsprosody::fault (ttsprosody::lines (path-append folder "errors"))))
     ((ttsprosody::is_empty answer)
      (if (ttsprosody::no_settings) (set! ttsprosody::kept_voices (cons current-voice ttsprosody::kept_voices)))
      nil)
     (wave (item.set_feat (utt.relation.first utt 'Wave) "wave" (wave.load answer 'riff)) nil)
     (t (ttsprosody::set_targets utt (load answer t)) (set! ttsprosody::made (ttsprosody::targets utt)) nil))))

(define (ttsprosody::fault lines)
  (let ((line (if lines (car (last lines)) "")))
    (if (string-matches line "ttsprosody: .*")
        (string-after line "ttsprosody: ")
        (format nil "the command failed (%s); set ttsprosody.command to its path" line))))

(define (ttsprosody::save_settings path wave)
  (let ((file (fopen path "wb")))
    (mapcar (lambda (setting) (if (cdr setting) (format file "%s=%s\n" (car setting) (cdr setting))))
            (list (cons 'voice ttsprosody.voice)
                  (cons 'model ttsprosody.model)
                  (cons 'language (ttsprosody::language))
                  (cons 'register (or ttsprosody.register (and (not wave) (ttsprosody::own_register))))
                  (cons 'expressiveness ttsprosody.expressiveness)
                  (cons 'seed ttsprosody.seed)
                  (cons 'service ttsprosody.service)
                  (cons 'wave wave)))
    (fclose file)))

(define (ttsprosody::language)
  "Festival's name for it. Home-made English voices are known by their phones."
  (or (and (member_string (Parameter.get 'PhoneSet) '(radio darpa mrpa)) 'english)
      (cadr (assoc 'language (cadr (assoc_string current-voice Voice_descriptions))))
      (Parameter.get 'Language)))

(define (ttsprosody::own_register)
  "The voice's stated mean is steadier than one sentence's median, and SABLE's pitch tags move it."
  (and (equal? (Parameter.get 'Int_Target_Method) Int_Targets_LR)
       (string-matches (ttsprosody::language) ".*english.*")
       (get_param 'target_f0_mean int_lr_params nil)))

(define (ttsprosody::set_targets utt points)
  "POINTS are (time f0), in order."
  (mapcar (lambda (point) (+ (car point) (cadr point))) points) ; any error comes before the old targets go
  (if (utt.relation.present utt 'f0) (utt.relation.delete utt 'f0))
  (utt.relation.create utt 'Target)
  (mapcar
   (lambda (segment)
     (let ((end (item.feat segment "end")) (final (not (item.next segment))) (parent nil))
       (while (and points (or final (<= (caar points) end)))
         (if (not parent) (set! parent (utt.relation.append utt 'Target segment)))
         (item.append_daughter parent (list "0" (list (list 'pos (caar points)) (cons 'f0 (cdar points)))))
         (set! points (cdr points)))))
   (utt.relation.items utt 'Segment)))

;;; Files and programs

(define (ttsprosody::shell script variables)
  "SCRIPT is always a constant. Paths reach it only through the environment."
  (mapcar (lambda (variable) (setenv (car variable) (cdr variable))) variables)
  (system script))

(define (ttsprosody::random_name)
  (let ((source (fopen "/dev/urandom" "rb")) (name "ttsprosody-"))
    (while (< (string-length name) 35)
      (set! name (format nil "%s%02x" name (getc source))))
    (fclose source)
    name))

(define (ttsprosody::in_folder function)
  "Call FUNCTION on a new private folder, which is also in $TTSPROSODY_JOB, and remove it."
  (let ((folder (path-append (ttsprosody::temporary_root) (ttsprosody::random_name))))
    (ttsprosody::shell "mkdir -m 700 -- \"$TTSPROSODY_JOB\" 2>/dev/null && : >\"$TTSPROSODY_JOB/errors\""
                       (list (cons "TTSPROSODY_JOB" folder)))
    (if (probe_file (path-append folder "errors"))
        (let ((result (unwind-protect (function folder) "the module met an error")))
          (ttsprosody::shell "rm -rf -- \"$TTSPROSODY_JOB\"" nil)
          result)
        "it cannot make a temporary folder; check TMPDIR")))

(define (ttsprosody::temporary_root)
  (let ((root (getenv "TMPDIR")))
    (if (and root (not (string-equal root ""))) root "/tmp")))

(define (ttsprosody::is_empty path)
  (let ((file (fopen path "rb")))
    (let ((first (fread 1 file)))
      (fclose file)
      (not first))))

(define (ttsprosody::lines path)
  (let ((file (fopen path "rb")) (line "") (lines nil) (character nil))
    (while (set! character (fread 1 file))
      (if (string-equal character "\n")
          (begin (set! lines (cons line lines)) (set! line ""))
          (set! line (string-append line character))))
    (fclose file)
    (reverse lines)))

(define (ttsprosody::own_folder)
  "Scheme cannot tell which file it is loading, but the system knows which files Festival has open."
  (let ((found nil))
    (ttsprosody::in_folder
     (lambda (folder)
       (ttsprosody::shell
        "{ readlink /proc/$PPID/fd/* || [ -d /proc/self ] || lsof -Fn -p $PPID | cut -c2-; } 2>/dev/null |
         sed -n 's|/ttsprosody[.]scm$||p' >\"$TTSPROSODY_JOB/found\"" nil)
       (set! found (car (last (cons nil (ttsprosody::lines (path-append folder "found"))))))))
    found))

(defvar ttsprosody::home (unwind-protect (ttsprosody::own_folder) nil))

(define (ttsprosody::nearby in_wheel in_checkout)
  "The first of these paths that exists, from this file's folder."
  (let ((found nil))
    (mapcar (lambda (path)
              (set! path (path-append ttsprosody::home path))
              (if (and (not found) (probe_file path)) (set! found path)))
            (cond ((not ttsprosody::home) nil)
                  ((string-matches ttsprosody::home ".*-packages/ttsprosody/_integration/festival") in_wheel)
                  ((string-matches ttsprosody::home ".*/integration/festival") in_checkout)))
    found))

(define (ttsprosody::programs)
  (let ((installed (lambda (name)
                     (ttsprosody::nearby (list (string-append "../../../../../../bin/" name))
                                         (list (string-append "../../.venv/bin/" name)
                                               (string-append "../../venv/bin/" name))))))
    (list (cons "TTSPROSODY_COMMAND" (or ttsprosody.command (installed "ttsprosody") "ttsprosody"))
          (cons "TTSPROSODY_PYTHON" (or (installed "python3") "python3"))
          (cons "TTSPROSODY_RELAY"
                (or (and ttsprosody.service
                         (ttsprosody::nearby '("../../service/relay.py") '("../../ttsprosody/service/relay.py")))
                    "")))))

(provide 'ttsprosody)
