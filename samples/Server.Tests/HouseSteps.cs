using Conformance.Harness.Steps;
using Reqnroll;

namespace Server.Tests;

[Binding]
internal sealed class HouseSteps(ServerSession session)
{
    [When("I ask what system it is")]
    public Task Ask() => session.SendAsync("SYST");

    [Then("the reply has at most {int} characters")]
    public async Task IsShort(int most)
    {
        var (_, text) = await session.ReplyAsync();
        ServerSession.Require(text.Length <= most, $"\"{text}\" has {text.Length} characters");
    }
}
