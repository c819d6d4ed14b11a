@house:rules
Feature: Our house rules

  @id:house.system
  Scenario: The server says that it is Unix, and briefly
    Given I am logged in
    When I ask what system it is
    Then the reply matches /UNIX/
    And the reply has at most 40 characters

  @id:house.replace
  Scenario: An upload replaces a file and does not add to it
    Given I am logged in
    When I store the line "old" as "notes"
    And I store the line "new" as "notes"
    Then the file "notes" has 1 line
