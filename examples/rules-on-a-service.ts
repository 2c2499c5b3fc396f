// Conventions for plain classes, with no model and no database.
import { checkClass, enforce, enforced, presets, RuleViolationError, rules } from 'modelsmith/rules';

function showRefusal(title: string, attempt: () => unknown): void {
  try {
    attempt();
  } catch (error) {
    if (!(error instanceof RuleViolationError)) throw error;
    console.log(`\n${title}\n${error.message}`);
  }
}

// The base sets the rules. Being abstract, it does not need `start` itself.
@enforce([presets.recommended, rules.requiredMethods(['start']), rules.finalMethods(['describe'])], {
  abstract: true,
})
abstract class Service {
  describe(): string {
    return `${this.constructor.name} is ready`;
  }
}

@enforce()
class MailService extends Service {
  static MAX_RETRIES = 3;

  start(): void {
    console.log(this.describe());
  }
}

new MailService().start();

showRefusal('A decorated class is refused where it is defined.', () => {
  @enforce()
  class user_service extends Service {
    static LIMITS = { daily: 100 };

    LoadUser(): void {}
  }
  return user_service;
});

class ReportService extends Service {
  start(): void {}

  override describe(): string {
    return 'busy';
  }
}

console.log('\nAn undecorated class is checked on request.');
console.log(checkClass(ReportService));

class Job extends enforced([presets.recommended, rules.fieldName('camelCase')]) {}

class CleanupJob extends Job {
  last_run = new Date();
}

showRefusal('Under enforced(), a class is checked when it is first constructed.', () => new CleanupJob());
