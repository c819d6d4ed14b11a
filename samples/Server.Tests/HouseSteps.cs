using System.Text;
using Conformance.Harness.Steps;
using Reqnroll;

namespace Server.Tests;

[Binding]
internal sealed class HouseSteps(ServerSession session)
{
    [When("I ask what system it is")]
    public Task Ask() => session.SendAsync("SYST");

    [When("I store the line {string} as {string}")]
    public Task Store(string line, string name) => session.UploadAsync($"STOR {name}", Encoding.UTF8.GetBytes($"{line}\n"));

    [Then("the file {string} has {int} line(s)")]
    public async Task HasLines(string name, int expected)
    {
        var data = await session.DownloadAsync($"RETR {name}");
        var lines = data.Count(value => value == '\n');
        ServerSession.Require(lines == expected, $"expected {expected} lines, but the file has {lines}");
    }

    [Then("the reply has at most {int} characters")]
    public async Task IsShort(int most)
    {
        var (_, text) = await session.ReplyAsync();
        ServerSession.Require(text.Length <= most, $"\"{text}\" has {text.Length} characters");
    }
}
