;;; Festival's half of `ttsprosody say --engine festival`. The module for users is ttsprosody.scm.
;;; A reply is lines of text, then "end N" and N bytes of samples. N is -1 after an error.

(defvar engine.out nil)

;; A .festivalrc may have enabled the module, but the engine needs Festival's own speech.
(if (symbol-bound? 'ttsprosody.disable) (ttsprosody.disable))

(define (engine.call function arguments)
  (unwind-protect
   (let ((wave (apply function arguments)))
     (format engine.out "\nend %d\n" (if wave (* 2 (get_param 'num_samples (wave.info wave) 0)) 0))
     (if wave (wave.save.data.fp wave engine.out 'raw 'short)))
   (format engine.out "\nend -1\n"))
  (fflush engine.out))

(define (engine.start) nil)

(define (engine.describe_voice name)
  "Its name, language, dialect, gender and coding, with - for what it does not say, and then its folder."
  (let ((facts (cadr (assoc_string name Voice_descriptions))))
    (format engine.out "%s" name)
    (mapcar (lambda (key)
              (let ((value (cadr (assoc key facts))))
                (format engine.out "\t%s" (if (and value (atom value)) value "-"))))
            '(language dialect gender coding))
    (format engine.out "\t%s\n" (cdr (assoc_string name voice-locations)))
    nil))

(define (engine.voices)
  "First the voice that Festival starts in."
  (format engine.out "%s\n" current-voice)
  (mapcar engine.describe_voice (voice.list))
  nil)

(defvar engine.voice nil)

(define (engine.own_description)
  (engine.describe_voice engine.voice))

(define (engine.lexicons)
  (format engine.out "%s\n" lexdir)
  nil)

(define (engine.select name)
  (set! engine.voice name)
  ;; Some voices build on the syllables within their own Word step, so ours must be in place by then.
  (let ((own Classic_Word))
    (set! Classic_Word (lambda (utt) (own utt) (engine.resyllabify utt) utt)))
  (voice.select name)
  (let ((own (or token_to_words builtin_english_token_to_words)))
    (set! token_to_words
          (lambda (token name)
            (if (engine.given token) (list name) (own token name)))))
  nil)

(define (engine.phones)
  (mapcar (lambda (phone) (or (phone_is_silence (car phone)) (format engine.out "%s\n" (car phone))))
          (cadr (assoc 'phones (PhoneSet.description '(phones)))))
  nil)

(define (engine.add_token utt owner name syllables punctuation pause)
  (let ((token (utt.relation.append utt 'Token)))
    (item.set_name token name)
    (item.set_feat token "owner" owner)
    (if syllables (item.set_feat token "syllables" (format nil "%l" syllables)))
    (item.set_feat token "whitespace" " ")
    (item.set_feat token "prepunctuation" "")
    (or (string-equal "" punctuation) (item.set_feat token "punc" punctuation))
    (or (string-equal "" pause) (item.set_feat token "pbreak" pause))
    token))

(define (engine.given item)
  (let ((syllables (item.feat item "syllables")))
    (if (string-equal "0" syllables) nil (read-from-string syllables))))

(define (engine.pass_to_word token)
  "The phonemes feature keeps the word from the lexicon, but cannot carry syllables or stress."
  (let ((syllables (engine.given token)) (word (item.daughter1 token)))
    (if syllables
        (begin
          (item.set_feat word "syllables" (item.feat token "syllables"))
          (item.set_feat word "phonemes" (format nil "%l" (cdr (car syllables))))))))

(define (engine.syllables word)
  "Each as its stress, then its phones."
  (or (engine.given word)
      (mapcar (lambda (syllable)
                (cons (item.feat syllable "stress") (mapcar item.name (item.daughters syllable))))
              (item.relation.daughters word 'SylStructure))))

(define (engine.add_syllable utt word stress phones)
  (let ((syllable (item.append_daughter word (utt.relation.append utt 'Syllable (list "syl")))))
    (item.set_feat syllable "stress" stress)
    (mapcar (lambda (phone) (item.append_daughter syllable (utt.relation.append utt 'Segment (list phone))))
            phones)))

(define (engine.resyllabify utt)
  (mapcar (lambda (entry)
            (let ((word (utt.relation.append utt 'SylStructure (car entry))))
              (mapcar (lambda (syllable) (engine.add_syllable utt word (car syllable) (cdr syllable)))
                      (cdr entry))))
          (let ((entries (mapcar (lambda (word) (cons word (engine.syllables word)))
                                 (utt.relation.items utt 'Word))))
            (mapcar (lambda (name) (utt.relation.create utt name)) '(SylStructure Syllable Segment))
            entries)))

(define (engine.follows_vowel segment)
  "As the second half of a Finnish diphthong does, in the same syllable."
  (let ((before (and (item.relation segment 'SylStructure) (item.relation.prev segment 'SylStructure))))
    (and before
         (string-equal "+" (item.feat before "ph_vc"))
         (not (member_string (item.name before) '(j w))))))

(define (engine.describe segment)
  (format engine.out "%s %f %s %s %s\n"
          (item.name segment)
          (item.feat segment "end")
          (item.feat segment "R:SylStructure.parent.parent.R:Token.parent.owner")
          (if (phone_is_silence (item.name segment)) 0 (item.feat segment "R:SylStructure.parent.parent.id"))
          (if (engine.follows_vowel segment) 0 (item.feat segment "R:SylStructure.parent.stress"))))

(define (engine.speak rows verbatim)
  "Reply with the sample rate, whether units were used, then each segment's name, end, token, word and stress."
  (let ((utt (Utterance Tokens nil)) (tokens nil))
    (srand 1)
    (utt.relation.create utt 'Token)
    (set! tokens (mapcar (lambda (row) (apply engine.add_token (cons utt row))) rows))
    (Token (Token_POS utt))
    (mapcar engine.pass_to_word tokens)
    (if (utt.relation.first utt 'Word) (Word (Phrasify (POS utt))))
    (cond
     ((and (utt.relation.present utt 'Segment) (utt.relation.first utt 'Segment))
      (Intonation (Pauses utt))
      (if (equal? verbatim 0) (PostLex utt))
      (Wave_Synth (Int_Targets (Duration utt)))
      (format engine.out "%d\n%l\n"
              (get_param 'sample_rate (wave.info (utt.wave utt)) 0)
              (utt.relation.present utt 'Unit))
      (mapcar engine.describe (utt.relation.items utt 'Segment))
      (utt.wave utt))
     (t (format engine.out "0\nnil\n") nil))))
