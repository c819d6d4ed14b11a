@ftp-client @in-process @ftp1:options @must
Feature: The flags of ftp, in the BSD and NetKit dialects
  The manuals disagree, so --dialect chooses one. BSD's is the default on a real host.

  Background:
    Given the local file "/home/.netrc" holds "default login tester password secret"
    And the local file "/home/.netrc" has mode 600
    And the remote files "a" and "ab" hold their names

  @id:client.flags.wire @netkit:options @ftp1:options
  Scenario Outline: A flag changes what is sent (<case>)
    When I run "<command>" with the input "<script>"
    Then the commands match /<pattern>/

    Examples:
      | case           | command                           | script     | pattern                                                |
      | bsd-default    | ftp 10.0.2.15                     | get a      | ^EPRT \\\|1\\\|10.0.2.2\\\|(49\|5\\d\|6\\d)\\d{3}\\\|$ |
      | p              | ftp -p 10.0.2.15                  | get a      | ^EPSV$                                                 |
      | pftp           | pftp 10.0.2.15                    | get a      | ^EPSV\\nRETR a$                                        |
      | big-u          | ftp -U 10.0.2.15                  | get a      | ^EPRT .*\\\|[1-4]\\d{3}\\\|$                           |
      | a              | ftp -a 10.0.2.15                  |            | ^USER anonymous\\nPASS .+@                             |
      | n              | ftp -n 10.0.2.15                  | quote NOOP | \\ANOOP$                                               |
      | i              | ftp -i 10.0.2.15                  | mdelete a* | ^DELE a\\nDELE ab$                                     |
      | g              | ftp -gi 10.0.2.15                 | mdelete a* | ^DELE a\\*$                                            |
      | four           | ftp -6 -4 10.0.2.15               |            | ^USER tester$                                          |
      | netkit-default | ftp --dialect netkit 10.0.2.15    | get a      | ^PORT .*\\nRETR a\\nQUIT$                              |
      | netkit-p       | ftp --dialect=netkit -p 10.0.2.15 | get a      | ^PASV$                                                 |

  @id:client.flags.screen @netkit:options @ftp1:options
  Scenario Outline: A flag changes what is shown (<case>)
    When I run "<command>" with the input "get a"
    Then it says "<text>"

    Examples:
      | case           | command                        | text                                        |
      | v              | ftp -v 10.0.2.15               | 226 Transfer complete.\n1 bytes received in |
      | d              | ftp -d 10.0.2.15               | ---> PASS ****\n230                         |
      | t              | ftp -t 10.0.2.15               | trace: 1 bytes received                     |
      | netkit-verbose | ftp --dialect netkit 10.0.2.15 | Connected to 10.0.2.15.\n220                |
      | help           | ftp --help                     | Usage: ftp [-46adeginptUvV] [-P port]       |

  @id:client.flags.quiet
  Scenario: A script is quiet unless something fails
    When I run "ftp 10.0.2.15" with the input "get a\ncd absent"
    Then it prints "550 No such file or directory.\n"

  @id:client.flags.failures @netkit:options @ftp1:options
  Scenario Outline: A flag leads to a failure that is named (<case>)
    When I run "<command>"
    Then it fails with "<text>"

    Examples:
      | case         | command                              | text                                |
      | big-p        | ftp -P 8021 10.0.2.15                | port 8021: Connection refused       |
      | six          | ftp -6 10.0.2.15                     | Address family not supported        |
      | s            | ftp -s 10.0.2.99 10.0.2.15           | Cannot assign requested address     |
      | no-value     | ftp 10.0.2.15 -P                     | -P needs a value                    |
      | netkit-big-p | ftp --dialect netkit -P 21 10.0.2.15 | unknown option -P                   |
      | dialect      | ftp --dialect dos                    | --dialect takes bsd, netkit or elks |
      | operands     | ftp 10.0.2.15 21 more                | too many arguments                  |

  @id:client.flags.passive-variable @ftp1:environment
  Scenario Outline: FTP_PASSIVE_MODE=<value> makes it <mode>
    Given the variable FTP_PASSIVE_MODE is "<value>"
    When I run "ftp 10.0.2.15" with the input "status"
    Then it says "Passive mode <state>."

    Examples:
      | value | mode    | state |
      | YES   | passive | on    |
      | NO    | active  | off   |
