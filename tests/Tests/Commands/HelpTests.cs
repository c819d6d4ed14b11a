using System.Text.RegularExpressions;
using Conformance.Cli;

namespace Conformance.Tests.Commands;

internal sealed class HelpTests
{
    private static IEnumerable<string> Programs => NativeProcess.Programs.Select(program => program.Name);

    [TestCase("")]
    [TestCase("help")]
    [TestCase("--help")]
    public async Task TheOverviewSaysWhatToTypeAndPutsJudgingFirst(string line)
    {
        var help = (await Tool.RunAsync(line.Split(' ', StringSplitOptions.RemoveEmptyEntries))).RequireSuccess().Output;

        Assert.That(help, Does.Match(@"Start with .*\n  conform check ftp://").And.Match(@"Commands:\n  Judge .*:\n    check "));
        Assert.That(help, Does.Match(@"manuals:\n    ftp "));
    }

    [Test]
    public async Task EveryCommandHasHelpAndBlamesAMisspeltOption()
    {
        var overview = (await Tool.RunAsync("help")).Output;
        var commands = Regex.Matches(overview, @"^    (\S+)", RegexOptions.Multiline).Select(match => match.Groups[1].Value);

        Assert.That(commands.Except(Programs), Is.Not.Empty);
        foreach (var command in commands.Except(Programs))
        {
            Assert.That((await Tool.RunAsync("help", command)).RequireSuccess().Output, Does.Contain($" {command} ").And.Contain("--help"));
            BadInputTests.AssertRefused(await Tool.RunAsync(command, "--hlep", "hunter2"), "unknown option --hlep. Did you mean --help?");
        }
    }

    [TestCaseSource(nameof(Programs))]
    public async Task AProgramExplainsTheFlagsOfItsUsageLine(string program)
    {
        var help = (await Outside.RunAsync(Repository.Conform, [program, "--help"])).RequireSuccess().Output;

        AssertExplainsItsUsage(help);
        Assert.That((await Tool.RunAsync("help", program)).Output, Is.EqualTo(help));
    }

    [TestCase("netkit", "-p +Use passive mode")]
    [TestCase("elks", "-p password +Log in")]
    public async Task FtpExplainsTheDialectThatIsNamed(string dialect, string line)
    {
        var help = (await Outside.RunAsync(Repository.Conform, ["ftp", "--dialect", dialect, "--help"])).RequireSuccess().Output;

        AssertExplainsItsUsage(help);
        Assert.That(help, Does.Match(line));
    }

    [TestCase("ftp --dialcet=hunter2", 1, "unknown option --dialcet\nUsage: ftp .*\nDid you mean --dialect instead of --dialcet")]
    [TestCase("urlget --hlep", 255, "^Usage: urlget .*\nDid you mean --help instead of --hlep")]
    [TestCase("hd --hlep", 1, "^hd: unknown option --hlep\nDid you mean --help")]
    [TestCase("hd -- --help", 1, "No such file")]
    [TestCase("urlget ftp://u:hunter2/x@127.0.0.1/a", 255, "a / in the password")]
    [TestCase("ftp ftp://u:hunter2/x@127.0.0.1/a", 1, "a / in the password")]
    public async Task WrongUseOfAProgramKeepsItsStatusAndNamesTheCause(string line, int status, string complaint)
    {
        var ran = await Outside.RunAsync(Repository.Conform, line.Split(' '));

        Assert.That(ran.Error + ran.Output, Does.Match(complaint).And.Not.Contain("hunter2"));
        Assert.That(ran.Status, Is.EqualTo(status));
    }

    private static void AssertExplainsItsUsage(string help)
    {
        var inUsage = Regex.Matches(help.Split('\n')[0], @"\[-(\w+)").SelectMany(match => match.Groups[1].Value);
        var explained = Regex.Matches(help, @"^  -(\w)[ ,].*  ?[A-Z]\w+", RegexOptions.Multiline).Select(match => match.Groups[1].Value[0]);
        Assert.That(help, Does.StartWith("Usage: "));
        // A program with too many flags for one line says only that it has some.
        Assert.That(explained, help.Contains("[flags]", StringComparison.Ordinal) ? Is.Not.Empty : Is.EquivalentTo(inUsage));
    }
}
