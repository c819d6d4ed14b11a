@ftp-server @rfc959:4.1.3 @must @harm:breaks-clients
Feature: Asking the server about itself
  SYST, STAT and HELP are mostly for people. FEAT is for programs, which believe it.

  Background:
    Given I am logged in

  Rule: SYST, STAT and HELP answer on the control connection

    @id:ftp.syst @elks:ftp-server @rfc959:4.1.3
    Scenario: SYST begins with the name of a system
      A server must answer SYST with a positive reply, normally 215, whose first word names its kind of system.

      Given the server supports SYST
      When I send "SYST"
      Then it succeeds unless policy forbids it
      And the reply is 215
      And the reply shows the name of a system straight after the code: /\A2\d\d[ -]\S/

    @id:ftp.help.general @harm:cosmetic
    Scenario: HELP is answered with 211 or 214
      A server must answer HELP with help on the control connection, and the codes for that are 211 and 214.

      Given the server supports HELP
      When I send "HELP"
      Then it succeeds unless policy forbids it
      And the reply is 211 or 214

    @id:ftp.help.command @after:ftp.help.general @harm:hang
    Scenario: HELP about a command, known or not, is answered
      A server must answer HELP with an argument, either with help or with a refusal.

      Given the server supports HELP
      When I send "HELP RETR"
      Then the reply is 2xx or 5xx
      When I send "HELP XQZW"
      Then the reply is 2xx or 5xx

    @id:ftp.stat.general @harm:cosmetic
    Scenario: STAT between transfers is answered with a status
      A server must answer STAT without an argument with a status reply, normally 211.

      Given the server supports STAT
      When I send "STAT"
      Then it succeeds unless policy forbids it
      And the reply is 211, 212 or 213

    @id:ftp.stat.file @after:ftp.stat.general @should
    Scenario: STAT of a file describes it
      STAT with the name of a file should describe that file as LIST would, but on the control connection.

      Given the server supports STAT
      And the server has a file "alpha" holding "x"
      When I send "STAT alpha"
      Then the reply is 211, 212 or 213
      And the listing mentions "alpha"

    @id:ftp.stat.directory @after:ftp.stat.general @after:ftp.stat.file @should
    Scenario: STAT of a directory lists it
      STAT with the name of a directory should list that directory as LIST would, but on the control connection.

      Given the server supports STAT
      And the server has a directory "sub"
      And the server has a file "sub/inner" holding "x"
      When I send "STAT sub"
      Then the listing mentions "inner"

    @id:ftp.stat.numeric-name @after:ftp.stat.general @rfc959:4.2
    Scenario: A name that looks like a reply does not end the reply early
      A server must indent an inner line of a reply that begins with three digits, or the client may take it for the last line.

      Given the server supports STAT
      And the server has a directory "sub"
      And the server has a file "sub/211 x" holding "x"
      And the server has a file "sub/212 x" holding "x"
      And the server has a file "sub/213 x" holding "x"
      When I send "STAT sub"
      Then the reply shows no file name as the reply's last line: /^21\d x\z/

  @rfc2389:3.2
  Rule: FEAT lists the extensions, one to a line

    Background:
      Given the server supports FEAT

    @id:ftp.feat.reply
    Scenario: FEAT is answered with 211
      A server that has FEAT must answer it with 211.

      When I send "FEAT"
      Then it succeeds unless policy forbids it
      And the reply is 211

    @id:ftp.feat.lines @after:ftp.feat.reply
    Scenario: Each feature follows exactly one space
      In the reply to FEAT, each feature must stand on a line of its own that begins with exactly one space.

      When I send "FEAT"
      Then every inner line of the reply shows exactly one space before the feature: /^ \S/

    @id:ftp.feat.not-itself @after:ftp.feat.reply @should @harm:cosmetic
    Scenario: FEAT is not in the list
      The reply to FEAT should not list FEAT itself, since the reply already shows that the server has it.

      When I send "FEAT"
      Then the reply shows no line for FEAT itself: /(?i)^ +FEAT *$/

    @id:ftp.feat.complete @after:ftp.feat.reply @after:ftp.feat.lines
    Scenario Outline: <verb> is listed if it is there
      A server that has FEAT must list each standard extension that it supports, in the form that the extension's RFC gives.

      Given the server supports <verb>
      When I send "FEAT"
      Then the server accepts it
      And the reply shows the standard feature line for <verb>: /(?i)^ +<line>/

      @rfc3659:4.3
      Examples:
        | verb | line    |
        | SIZE | SIZE *$ |

      @rfc3659:3.3
      Examples:
        | verb | line    |
        | MDTM | MDTM\b  |

      @rfc3659:5.4
      Examples:
        | verb | line           |
        | REST | REST STREAM *$ |

      @rfc3659:7.8
      Examples:
        | verb | line   |
        | MLST | MLST\b |

      @rfc2640:4.3 @harm:cosmetic
      Examples:
        | verb | line   |
        | LANG | LANG\b |

    @id:ftp.feat.honest @after:ftp.feat.reply
    Scenario Outline: <verb> is there if it is listed
      FEAT lists the extensions that a server supports, and clients rely on it, so a command that is listed has to be there.

      Given FEAT lists "<feature>"
      Then the server implements <verb>

      Examples:
        | verb | feature |
        | SIZE | SIZE    |
        | MDTM | MDTM    |
        | REST | REST    |
        | MLST | MLST    |
        | MLSD | MLST    |
        | EPSV | EPSV    |
        | LANG | LANG    |
        | TLS  | AUTH TLS |

      @should
      Examples: Active mode is often switched off without the list being changed
        | verb | feature |
        | EPRT | EPRT    |

  @rfc2389:4
  Rule: A server with FEAT has OPTS

    Background:
      Given the server supports FEAT

    @id:ftp.opts.unknown
    Scenario: Options for a command that has none are refused with 501
      A server that has FEAT must have OPTS too, and must refuse options for a command that it does not know, normally with 501.

      When I send "OPTS XQZW"
      Then the reply is 501 or 451

    @id:ftp.opts.no-argument @after:ftp.opts.unknown @harm:cosmetic
    Scenario: OPTS needs a command
      A server must refuse an OPTS that names no command.

      When I send "OPTS"
      Then it is refused

    @id:ftp.opts.utf8
    Scenario: OPTS UTF8 ON, which no RFC defines and most clients send, is accepted or properly refused
      A server that has FEAT must answer OPTS, with 200 if it knows the option and otherwise with 501 or 451.

      When I send "OPTS UTF8 ON"
      Then the reply is 200, 202, 501 or 451

  @rfc2640:4.2 @harm:cosmetic
  Rule: LANG chooses the language of the replies

    Background:
      Given the server supports LANG

    @id:ftp.lang.default
    Scenario: LANG without an argument selects the default language
      A server that has LANG must accept it without an argument, and then use its default language.

      When I send "LANG"
      Then the reply is 200

    @id:ftp.lang.listed @after:ftp.lang.default @rfc2640:4.3
    Scenario: A language that FEAT lists is accepted
      A server must name at least one language on the LANG line of FEAT, and must accept LANG for a language that it names.

      Given FEAT lists "LANG"
      When I send "FEAT"
      Then the reply shows a language tag after LANG: /(?i)LANG (?<tag>[a-z]{1,8}(-[a-z]{1,8})*)/
      When I send "LANG {tag}"
      Then it succeeds

    @id:ftp.lang.unknown @should
    Scenario: A language that the server does not have is refused with 504
      A server should answer 504 to LANG with a well-formed tag for a language that it does not have.

      When I send "LANG qqq"
      Then the reply is 504

    @id:ftp.lang.malformed @should
    Scenario: What is not a language tag is refused
      A server should refuse LANG with an argument that is not a language tag, normally with 501.

      When I send "LANG 12_34!"
      Then it is refused

  @rfc959:4.1.3
  Rule: SITE holds a server's own commands

    Background:
      Given the server supports SITE

    @id:ftp.site.unknown @should @elks:ftp-server @rfc1123:4.1.2.11 @harm:cosmetic
    Scenario: A SITE command that does not exist is not reported as done
      A server should answer a SITE command that it does not have with a refusal or with 202, and not with 200.

      When I send "SITE XQZW"
      Then the reply is 202, 4xx or 5xx
      And the reply shows no code 200: /^200/

    @id:ftp.site.chmod @interop @harm:security
    Scenario: CHMOD, where it is accepted, changes the mode
      People use SITE CHMOD to keep others from reading a file. If it is accepted and ignored, the file stays open to them.

      Given the server has a file "alpha" holding "x"
      When I send "SITE CHMOD 640 alpha"
      Then the server accepts it
      When I fetch "LIST"
      Then the data shows no mode for alpha other than 640: /^-(?!rw-r-----)[-rwx]{9}.*alpha/

    @id:ftp.site.umask @interop @harm:security
    Scenario: UMASK, where it is accepted, applies to the next upload
      People use SITE UMASK to keep others from reading their uploads. If it is accepted and ignored, the files are open to them.

      When I send "SITE UMASK 077"
      Then the server accepts it
      When I upload "private" as "alpha"
      And I fetch "LIST"
      Then the data shows no permission on alpha for the group or for others: /^-[-rwx]{3}(?!------)[-rwx]{6}.*alpha/
