using System.Text.Json.Nodes;

namespace Conformance.Tests.ClientJudge;

/// <summary>"conform check-client" with real processes.</summary>
internal sealed class CheckClientCommandTests
{
    private const string Curl = "curl -q -sS -o {file} {url}";

    [SetUp]
    public void RequireCurl() => Outside.RequireProgram("curl");

    [TestCase("curl -o {file}", "needs {url}, or {host} and {port}")]
    [TestCase("curl {uri}", "has {uri}; the placeholders are {url}")]
    [TestCase("curl {url} > {file}", "is not run by a shell")]
    [TestCase("curl '{url}", "quotation mark that is not closed")]
    [TestCase("no-such-client {url}", "there is no program \"no-such-client\"")]
    [TestCase("true {url}", "did not connect to our server: it ended with status 0")]
    [TestCase(" ", "needs a command")]
    public async Task ACommandThatCannotWorkIsRefused(string command, string complaint)
    {
        var ran = await Tool.RunAsync("check-client", "--get", command);

        Assert.That((ran.Status, ran.Error.Contains(complaint, StringComparison.Ordinal)), Is.EqualTo((2, true)), ran.Error);
    }

    [Test]
    public async Task GetAloneIsEnoughAndASkipNamesTheOptionThatWouldRunIt()
    {
        var ran = await Tool.RunAsync("check-client", "--get", Curl, "--only", "client.any.get,client.any.put", "--verbose");

        ran.RequireSuccess();
        Assert.That(ran.Output, Does.Contain("pass   client.any.get").And.Contain("client.any.put: needs --put"));
    }

    [Test]
    public async Task TheShortWrapperOfTheManualWorks()
    {
        var script = Repository.PathOf("samples/clients/fetch.py");
        var command = $"python3 '{script}' {{host}} {{port}} {{user}} {{password}} {{path}} {{file}}";

        var ran = await Tool.RunAsync("check-client", "--get", command, "--only", "client.any.name");

        Assert.That(ran.RequireSuccess().Output, Does.Contain("11 passed"));
    }

    [Test]
    public async Task ANameNeverReachesAShell()
    {
        using var directory = new TemporaryDirectory();
        var witness = Path.Join(directory.Path, "witness");
        directory.Write(
            "own.feature",
            $"""
            Feature: Names
              @id:own.name @rfc959:4.1.3 @must @harm:security
              Scenario: A name with shell signs
                Given the file is named "a;touch {witness};$(touch {witness})"
                When the client downloads the file
                Then the client reports success, and the file is whole
            """
        );
        var script = "sh -c 'curl -sS -u {user}:{password} -o {file} ftp://{host}:{port}/{path}'";
        string[] options = ["check-client", "--verbose", "--features", Path.Join(directory.Path, "own.feature"), "--get"];

        var asArgument = await Tool.RunAsync([.. options, Curl]);
        var inScript = await Tool.RunAsync([.. options, script]);

        Assert.That(asArgument.Output, Does.Contain("pass   own.name"));
        Assert.That(inScript.Output, Does.Contain("placeholder inside a script"));
        Assert.That(witness, Does.Not.Exist);
    }

    [Test]
    public async Task AClientThatHangsIsEndedWithItsChildren()
    {
        using var directory = new TemporaryDirectory();
        var children = Path.Join(directory.Path, "children");
        directory.Write("client", $"curl -sS -o \"$1\" \"$2\" && exit; (sleep 600 & echo $! >>'{children}'); sleep 600");
        var command = $"sh '{Path.Join(directory.Path, "client")}' {{file}} {{url}}";

        var ran = await Tool.RunAsync("check-client", "--get", command, "--only", "client.any.missing", "--timeout", "0.5");

        Assert.That((ran.Status, ran.Output.Contains("neither ended nor went on", StringComparison.Ordinal)), Is.EqualTo((1, true)));
        var states = (await File.ReadAllLinesAsync(children)).Select(id => $"/proc/{id}/stat").ToList();
        bool IsRunning(string state) => File.Exists(state) && File.ReadAllText(state).Contains(") S", StringComparison.Ordinal);
        Assert.That(() => states.Where(IsRunning), Is.Empty.After(5000, 50));
    }

    [Test]
    public async Task BaselinesShardsAndReportsAreThoseOfCheck()
    {
        using var directory = new TemporaryDirectory();
        string PathOf(string name) => Path.Join(directory.Path, name);
        string[] run = ["check-client", "--preset", "curl", "--only", "client.any.greeting-120,client.any.size"];

        var failed = await Tool.RunAsync(run);
        await Tool.RunAsync([.. run, "--baseline", PathOf("known"), "--update-baseline"]);
        foreach (var shard in (string[])["1", "2"])
            await Tool.RunAsync([.. run, "--baseline", PathOf("known"), "--shard", $"{shard}/2", "--json", PathOf($"{shard}.json")]);
        var merged = await Tool.RunAsync("merge", PathOf("1.json"), PathOf("2.json"), "--json", PathOf("all.json"));

        Assert.That((failed.Status, merged.Status), Is.EqualTo((1, 0)));
        Assert.That(failed.Output, Does.Match("Others: .*wget"));
        var results = JsonNode.Parse(await File.ReadAllTextAsync(PathOf("all.json")))!["results"]!.AsArray();
        var statuses = results.Select(result => (string?)result!["status"]);
        Assert.That(statuses, Is.EquivalentTo((string[])["pass", "pass", "pass", "pass", "waived"]));
    }
}
