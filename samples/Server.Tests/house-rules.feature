@house:rules
Feature: Our house rules

  @id:house.system
  Scenario: The server says that it is Unix, and briefly
    Given I am logged in
    When I ask what system it is
    Then the reply matches /UNIX/
    And the reply has at most 40 characters
